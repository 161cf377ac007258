"""Tells whether a file stops before its end, where the decoders pass over that in silence."""

import re

_BITRATES_KBPS = {
    ("1", 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    ("1", 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    ("2", 2): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
    ("2", 3): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}
_OGG_HEADER_BYTES = 27
OGG_PAGE_BYTES = 65_307  # the largest that a page can be


def is_shorter_than_stated(head: bytes, size: int) -> bool:
    """For AVI, Wave64, CAF and Matroska, which may state in `head` how many bytes they take."""
    if head.startswith(b"RIFF") and head[8:12] == b"AVI ":
        return size < 8 + int.from_bytes(head[4:8], "little") < 2**32 - 1
    if head.startswith(b"riff"):
        return size < int.from_bytes(head[16:24], "little") < 2**62
    if head.startswith(b"caff") and (data := re.search(rb"(?s)data(\0{3}.{5})", head)):
        return size < data.end() + int.from_bytes(data[1])
    # A Segment whose size takes eight bytes (RFC 8794, section 4). All ones mean unknown.
    if segment := re.match(rb"(?s)\x1a\x45\xdf\xa3.{,64}?\x18\x53\x80\x67\x01(\0.{6})", head):
        return size < segment.end() + int.from_bytes(segment[1])
    return False


def is_partial_mpeg_frame(packet: bytes, sample_rate: int) -> bool:
    """Whether a layer II or III packet is shorter than its header says (ISO 11172-3, 2.4.3.1)."""
    if not packet.startswith(b"\xff"):
        return False
    if len(packet) < 4:
        return True
    version = "1" if packet[1] & 0x08 else "2"
    layer, bitrate_index = 4 - (packet[1] >> 1 & 3), packet[2] >> 4
    if (version, layer) not in _BITRATES_KBPS or bitrate_index in (0, 15):
        return False
    n_samples = 576 if (version, layer) == ("2", 3) else 1152
    bitrate = 1000 * _BITRATES_KBPS[version, layer][bitrate_index - 1]
    return len(packet) < n_samples // 8 * bitrate // sample_rate + (packet[2] >> 1 & 1)


def ends_in_partial_ogg_page(tail: bytes) -> bool:
    """Whether the last page is shorter than its segment table says (RFC 3533, section 6)."""
    start = tail.rfind(b"OggS\0")
    if start < 0:
        return False
    page = tail[start:]
    if len(page) < _OGG_HEADER_BYTES:
        return True
    body_start = _OGG_HEADER_BYTES + page[_OGG_HEADER_BYTES - 1]
    return len(page) < body_start + sum(page[_OGG_HEADER_BYTES:body_start])
