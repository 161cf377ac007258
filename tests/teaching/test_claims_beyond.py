"""What the last two lessons say is true of the figures beside the text, with the shipped models."""

from functools import partial

import numpy as np
import pytest
from pytest import approx

from noisescope.audio.samples import get_sample
from noisescope.experiments.recognisers import RecogniserStudy
from support.server import sound


@pytest.fixture
def gains(step):
    return partial(step, "wiener-to-networks")


@pytest.fixture
def model(step):
    return partial(step, "changing-the-model")


def test_fewer_cells_are_kept_in_more_noise(gains):
    loud, faint = (np.mean(gains("Every cleaner").layer(1, snr_db=snr) > 0.5) for snr in (0, 20))
    assert loud < faint / 2


@pytest.mark.parametrize(("xi_db", "best"), [(0, 0.5), (6, 0.8)])
def test_the_error_is_least_at_wieners_gain(gains, xi_db, best):
    figure = gains("The best gain").figure(xi_db=xi_db)
    grid, errors = figure.series("Both")
    assert grid[np.argmin(errors)] == best == approx(figure.readout("Wiener"), abs=0.005)


def test_smoothing_calms_the_pauses(gains):
    guess = gains("Guess")
    raw, smooth = guess.figure(), guess.figure(**guess.trial)
    assert smooth.readout("Jump") < raw.readout("Jump") / 2
    assert smooth.readout("Pause cells") < raw.readout("Pause cells") / 20


def test_the_suggested_rules_work(gains):
    own = partial(gains("Write your own").score, "segmental_snr_db", 0)
    assert own(a=2) > own() + 0.3
    assert min(own(gain="snr > 4*a"), own(gain="sqrt(max(1 - a*N/Y, 0))")) > own(gain="1")


def test_context_parts_weak_speech_from_peaks_of_noise(gains):
    figures = [
        gains("What a network").figure(rule=each) for each in ("subtraction", "wiener", "two-way")
    ]
    speech, noise = (
        np.array([each.readout(name) for each in figures]) for name in ("Speech", "Noise")
    )
    subtraction, wiener, network = speech - noise
    assert abs(subtraction) < 0.02 < 0.05 < wiener < network
    curves = (figures[0].series(f"Cells of {name}")[1] for name in ("speech", "noise"))
    assert np.nanmax(np.abs(np.subtract(*curves))) < 0.05
    assert speech[2] > speech[1]


@pytest.mark.parametrize("snr_db", [20, 5, -5])
def test_the_networks_features_hold_stiller(gains, snr_db):
    figure = gains("Or it learns").figure(snr_db=snr_db)
    assert figure.readout("The network") > figure.readout("The cepstra") + 0.1


def test_the_network_gains_less_in_babble(gains):
    after = partial(gains("Where it fails").score, "overall_snr_db", 1)
    assert after(added_noise="white") > after() + 3
    babble = gains("Where it fails")
    kept, removed = (
        sound(babble.of_panel(1, "/audio", {}, part=part))[0] for part in ("output", "removed")
    )
    ours = get_sample("clean-sentence").recording().samples[:]
    others = kept + removed - ours
    assert removed @ others / (others @ others) == approx(3 / 4, abs=0.05)
    assert removed @ ours / (ours @ ours) > 0.3


def test_the_two_methods_part_at_the_noise_estimate(gains):
    cell = gains("Why this cell")
    fooled = (cell.layer(0, "posterior") >= 0.9) & (cell.layer(1, "gain") <= 0.2)
    places = np.argwhere(fooled[:70]) * [0.01, 31.25]

    def noise(panel, time_s, hz):
        steps = cell.of_panel(panel, f"/cells/{time_s}/{hz}", {}).json()["steps"]
        return next(each["value"] for each in steps if each["name"] == "Noise estimate")

    assert np.median([noise(1, *at) / noise(0, *at) for at in places[::400]]) > 4


def test_noise_raises_the_mean_and_shrinks_the_spread(model):
    far, bend, under = (model("Noise bends").figure(speech_db=db) for db in (25, 0, -20))
    assert (far.readout("Mean"), far.readout("Deviation")) == approx((25, 6), abs=0.1)
    assert bend.readout("Mean") > 3 < bend.readout("Deviation") < 4
    assert (under.readout("Mean"), under.readout("Deviation")) == approx((0, 2), abs=0.2)


def test_the_tangent_is_poorest_at_the_bend(model):
    def error(**changes):
        return model("Straighten").figure(**changes).readout("VTS")

    assert 0 < max(error(speech_db=-20), error(speech_db=25)) < 0.1
    assert 0.9 < error(speech_db=0) < error(speech_db=0, spread_db=12)


@pytest.mark.parametrize("snr_db", [5, -5])
def test_vts_comes_nearer_to_the_clean_speech(model, snr_db):
    noisy, estimate, clean = (model("VTS on").layer(panel, snr_db=snr_db) for panel in range(3))
    assert np.abs(estimate - clean).mean() < 0.6 * np.abs(noisy - clean).mean()


def test_training_in_noise_makes_fewer_errors(model):
    curves = model("Or train")
    figures = [curves.figure(added_noise=noise) for noise in ("pink", "white", "noise-babble")]
    quiet, noisy = (
        np.array([figure.readout(f"Trained in {where}") for figure in figures])
        for where in ("quiet", "noise")
    )
    assert (noisy < quiet - 5).all()
    assert quiet.argmax() == noisy.argmax() == 2


def test_cleaning_helps_most_after_training_in_quiet(model):
    first = model("Clean first")
    figure = first.figure(**first.trial)
    quiet, noise, _ = (each["value"] for each in figure["readouts"])
    assert quiet + 10 < noise < 0


def test_mixing_back_a_little_lowers_the_whole_error(model):
    none, little = (model("Where it fails").figure(mix_back=share) for share in (0, 0.1))
    assert little.readout("Noise") > none.readout("Noise")
    assert little.readout("Both") < none.readout("Both")
    lost, left = (none.series(name)[1] for name in ("Damage to the speech", "Noise left"))
    assert left == approx(100 * none.series("Both")[0] ** 2, abs=4)
    assert lost[0] - lost[1] > 5 * (left[1] - left[0])


def test_most_methods_help_wav2vec_and_none_clearly_helps_whisper():
    def helps(title):
        means = RecogniserStudy.read().titled[title].pooled.values()
        return [mean.gain.high < 0 for mean in means if mean.gain]

    assert np.mean(helps("wav2vec 2.0")) > 0.5
    assert not any(helps("Whisper"))
