"""Kermorvant and Morris 1999, Figures 3 to 5. Training is on clean speech."""

from dataclasses import replace

from noisescope.experiments.design import UNSEEN, Claim, Design, NoiseSet, system

FBANK = system("Filter bank", "fbank")
MARGINAL = system("Marginal", "missing-marginal")
BOUNDED = system("Bounded", "missing-bounded")
A_PRIORI = system("Bounded, a priori mask", "missing-bounded", mask="oracle")
SUBTRACTION = system("MFCC with subtraction", "subtraction", noise="adaptive", floor="constant")

CAR = NoiseSet("lowest-pitched noise", "lowest-pitched")

FIGURE_3 = Design(
    id="kermorvant-figure-3",
    title="Figure 3: marginal and bounded decoding",
    paper="Kermorvant and Morris 1999",
    description="26 log mel bands, with masks estimated at 0 dB. The lowest-pitched of our test "
    "noises stands in for the paper's car noise.",
    systems=(FBANK, MARGINAL, BOUNDED),
    noise_sets=(UNSEEN, CAR),
    snrs_db=(18.0, 12.0, 6.0, 0.0),
    claims=(
        Claim(
            "bounds-cut-30-percent",
            "Bounded decoding makes at least 30% fewer errors than the plain filter bank.",
            FBANK,
            BOUNDED,
            paper_note="30% fewer errors on average.",
            ratio=0.7,
        ),
        Claim(
            "bounds-beat-marginal", "The bounds improve on marginal decoding.", MARGINAL, BOUNDED
        ),
        Claim(
            "marginal-helps-in-car",
            "Marginal decoding beats the filter bank in low-pitched noise at a low SNR.",
            FBANK,
            MARGINAL,
            (CAR,),
            (0.0,),
            paper_note="Only in its car noise, at a low SNR.",
        ),
        Claim(
            "masks-hurt-when-clean",
            "On clean speech the plain filter bank beats bounded decoding.",
            BOUNDED,
            FBANK,
            (),
        ),
    ),
)

FIGURE_4 = replace(
    FIGURE_3,
    id="kermorvant-figure-4",
    title="Figure 4: estimated and a priori masks",
    description="Bounded decoding with masks from the noise tracker, and from the true noise.",
    systems=(FBANK, BOUNDED, A_PRIORI),
    noise_sets=(UNSEEN,),
    claims=(
        Claim(
            "true-masks-help",
            "A priori masks give fewer errors than estimated ones.",
            BOUNDED,
            A_PRIORI,
            paper_note="10% fewer errors on average.",
        ),
        Claim(
            "estimated-masks-suffice",
            "The gain from a priori masks is small: under a fifth of the errors.",
            A_PRIORI,
            BOUNDED,
            paper_note="It finds only 10%. The limit of a fifth is ours.",
            ratio=1.25,
        ),
    ),
)

FIGURE_5 = replace(
    FIGURE_4,
    id="kermorvant-figure-5",
    title="Figure 5: missing data against subtraction",
    description="Bounded decoding of 26 static bands, against 39 cepstral features after spectral "
    "subtraction with the same noise tracker. The paper optimised α; ours stays at 1.",
    systems=(FBANK, BOUNDED, SUBTRACTION),
    claims=(
        Claim(
            "subtraction-wins",
            "MFCCs with spectral subtraction make fewer errors than bounded decoding.",
            BOUNDED,
            SUBTRACTION,
            paper_note="60% fewer errors on average.",
        ),
    ),
)

DESIGNS = (FIGURE_3, FIGURE_4, FIGURE_5)
