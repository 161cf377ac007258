import numpy as np
import pytest

from noisescope.audio.activity import active_snr_db
from support.server import assert_problem, make_client, sound, upload
from support.signals import white


def mix(client, **recipe):
    return client.post("/api/mixes", json={"noise": "pink", "snr_db": 5, "seed": 1} | recipe)


def audio(client, clip, part="recording"):
    return sound(client.get(f"/api/clips/{clip['id']}/audio?part={part}"))[0]


@pytest.mark.parametrize("snr_db", [-10, 2.5, 30])
def test_a_mix_has_the_snr_that_was_asked_for(client, speech, snr_db):
    noise = upload(client, white(0.7, rate=22050), 22050)
    response = mix(client, speech=upload(client, speech), noise=noise, snr_db=snr_db)
    assert response.status_code == 201
    clip = response.json()
    np.testing.assert_array_equal(audio(client, clip, "clean"), speech)
    added = audio(client, clip) - speech
    assert active_snr_db(speech, added, 16000) == pytest.approx(snr_db, abs=0.1)


def test_every_listed_noise_can_be_mixed(client):
    noises = client.get("/api/noises").json()
    assert {noise["kind"] for noise in noises} == {"generated", "recorded"}
    for noise in noises:
        assert mix(client, speech="clean-digits", noise=noise["id"], keep=False).status_code == 201


def test_a_mix_that_is_not_kept_stores_nothing_and_outlives_a_restart(tmp_path):
    recipe = {"speech": "clean-digits", "snr_db": -2.5, "channel_filter": "telephone"}
    with make_client(tmp_path) as client:
        derived = mix(client, keep=False, **recipe).json()
        assert not list((tmp_path / "clips").iterdir())
        kept = mix(client, **recipe).json()
    assert derived["id"] == "mix~clean-digits~pink~-2.5~1~telephone~0"
    with make_client(tmp_path) as client:
        assert client.get(f"/api/clips/{derived['id']}").json() == derived
        assert derived["digits"] == client.get("/api/clips/clean-digits").json()["digits"]
        np.testing.assert_array_equal(audio(client, derived), audio(client, kept))
        reseeded = mix(client, keep=False, seed=2, **recipe).json()
        assert not np.array_equal(audio(client, reseeded), audio(client, kept))


def test_only_a_kept_mix_outlives_its_source(client, speech):
    source = upload(client, speech)
    kept, derived = (mix(client, speech=source, keep=keep).json() for keep in (True, False))
    client.delete(f"/api/clips/{source}")
    np.testing.assert_array_equal(audio(client, kept, "clean"), speech)
    assert_problem(client.get(f"/api/clips/{derived['id']}/audio"), 404, "no-such-clip")


def test_from_clean_replaces_the_noise_instead_of_adding_to_it(client, clip_id, noisy, speech):
    for from_clean, expected in ((False, noisy), (True, speech)):
        clip = mix(client, speech=clip_id, from_clean=from_clean, keep=False).json()
        np.testing.assert_array_equal(audio(client, clip, "clean"), expected)


@pytest.mark.parametrize("keep", [True, False])
def test_a_mix_that_cannot_be_made_says_why(client, clip_id, keep):
    silence = upload(client, np.zeros(8000))
    assert_problem(mix(client, speech=clip_id, noise=silence, keep=keep), 422, "silent-noise")
    assert_problem(
        mix(client, speech=clip_id, noise="pnik", keep=keep), 404, "no-such-clip", "pink"
    )
    assert_problem(mix(client, speech="0" * 32, keep=keep), 404, "no-such-clip")
    for field, value in (("snr_db", 200), ("seed", -1), ("loudness", 3)):
        response = mix(client, speech=clip_id, keep=keep, **{field: value})
        assert assert_problem(response, 422, "invalid-parameter")["parameters"] == [field]


def test_a_derived_mix_can_be_mixed_again_only_if_kept(client):
    first = "mix~clean-digits~pink~20~0~none~0"
    assert_problem(mix(client, speech=first, keep=False), 422, "nested-mix")
    assert mix(client, speech=first).status_code == 201


@pytest.mark.parametrize("tail", ["pink~nan~0~none~0", "pink~999~0~none~0", "pink~5~0", "~5~0~x~0"])
def test_an_id_that_spells_no_recipe_is_no_clip(client, tail):
    assert_problem(client.get(f"/api/clips/mix~clean-digits~{tail}"), 404, "no-such-clip")
