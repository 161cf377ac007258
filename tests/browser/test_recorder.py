"""The microphone, through Chromium's fake capture device."""

import pytest

from support.drawn import blank

RECORD = """async () => {
    const { startRecording } = await import("./js/sound/recorder.js");
    const devices = navigator.mediaDevices;
    const open = devices.getUserMedia.bind(devices);
    let track;
    devices.getUserMedia = async (wanted) => {
        const stream = await open(wanted);
        [track] = stream.getAudioTracks();
        return stream;
    };
    const take = await startRecording();
    const settings = track.getSettings();
    while (take.elapsed_s() < 0.5) await new Promise((on) => setTimeout(on, 20));
    const body = new FormData();
    body.set("file", await take.finish());
    const clip = await (await fetch("api/clips", { method: "POST", body })).json();
    return { settings, clip, taken_s: take.elapsed_s(), microphone: track.readyState };
}"""
REFUSAL = """import("./js/sound/recorder.js")
    .then(({ startRecording }) => startRecording())
    .catch((error) => error.message)"""


def test_a_take_is_unprocessed_uploads_whole_and_frees_the_microphone(page):
    found = blank(page).evaluate(RECORD)
    for processing in ("noiseSuppression", "echoCancellation", "autoGainControl"):
        assert found["settings"][processing] is False
    assert found["clip"]["duration"] == pytest.approx(found["taken_s"], abs=0.1)
    assert found["microphone"] == "ended"


def test_a_refused_permission_is_explained(new_page):
    assert "Allow it in the site settings" in blank(new_page(permissions=[])).evaluate(REFUSAL)


def test_an_origin_that_is_not_secure_is_explained(page):
    page.add_init_script("Object.defineProperty(window, 'isSecureContext', { value: false })")
    assert "https://" in blank(page).evaluate(REFUSAL)
