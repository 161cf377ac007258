"""Tells whether a file stops before its end, where the decoders pass over that in silence."""

import re
from typing import BinaryIO

from noisescope.audio.formats.stream import read_at

_BITRATES_KBPS = {
    ("1", 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    ("1", 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    ("2", 2): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
    ("2", 3): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}
_AC3_BITRATES_KBPS = (*_BITRATES_KBPS["1", 3], 384, 448, 512, 576, 640)
_AC3_HEADER_BYTES = 6
_OGG_HEADER_BYTES = 27
_OGG_PAGE_BYTES = 65_307  # the largest that a page can be
_MATROSKA = b"\x1a\x45\xdf\xa3"
_CLUSTER = b"\x1f\x43\xb6\x75"
_CLUSTER_BYTES = 1 << 22  # how far back to look for the last cluster
# What a cluster holds: CRC, timestamp, position, previous size, block, block group, padding.
_IN_CLUSTER = b"\xbf\xe7\xa7\xab\xa3\xa0\xec"
_TRANSPORT_PACKETS = ((188, 0), (192, 4))  # bytes, and the sync byte's place: MPEG-TS, M2TS


def is_cut_off(file: BinaryIO, size: int) -> bool:
    """What the container shows. A stream that is cut between two of its parts looks whole."""

    def tail(count: int) -> bytes:
        return read_at(file, max(0, size - count), count)

    head = read_at(file, 0, 1024)
    if head.startswith(b"OggS"):
        return _ends_in_partial_ogg_page(tail(_OGG_PAGE_BYTES))
    if head.startswith(_MATROSKA) and _ends_in_partial_cluster(tail(_CLUSTER_BYTES)):
        return True
    for packet_bytes, sync in _TRANSPORT_PACKETS:
        if head[sync::packet_bytes].startswith(b"GGGG"):
            return tail(size % packet_bytes)[sync:].startswith(b"G")
    return is_shorter_than_stated(head, size)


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


def ac3_frame_bytes(packet: bytes, sample_rate: int) -> int:
    """The size that an AC-3 or E-AC-3 header gives its frame, or 0 where there is none."""
    if not packet.startswith(b"\x0b\x77"):
        return 0
    if len(packet) < _AC3_HEADER_BYTES:
        return _AC3_HEADER_BYTES
    version, (index, padding) = packet[5] >> 3, divmod(packet[4] & 0x3F, 2)
    if version > 10:  # E-AC-3, which counts its 16-bit words itself
        return 2 * (int.from_bytes(packet[2:4]) % 2048 + 1)
    if version > 8 or index >= len(_AC3_BITRATES_KBPS) or not sample_rate:
        return 0
    n_words = 1536 * 1000 * _AC3_BITRATES_KBPS[index] // (16 * sample_rate)
    return 2 * (n_words + (padding if sample_rate == 44100 else 0))


def _ends_in_partial_cluster(tail: bytes) -> bool:
    """Whether Matroska stops inside a block. A browser's WebM states no other size."""
    start = tail.rfind(_CLUSTER)
    if start < 0:
        return False
    at, _ = _read_size(tail, start + len(_CLUSTER))
    if not tail.startswith((b"\xbf\x84", b"\xe7"), at):  # sound that only looks like a cluster
        return False
    while at < len(tail) and tail[at] in _IN_CLUSTER:
        at = sum(_read_size(tail, at + 1))
    return at > len(tail)


def _read_size(data: bytes, at: int) -> tuple[int, int]:
    """Where an EBML size ends, and its value. Its leading zeros give its width."""
    width = 9 - int.from_bytes(data[at : at + 1]).bit_length()
    return at + width, int.from_bytes(data[at : at + width]) % 2 ** (7 * width)


def _ends_in_partial_ogg_page(tail: bytes) -> bool:
    """Whether the last page is shorter than its segment table says (RFC 3533, section 6)."""
    start = tail.rfind(b"OggS\0")
    if start < 0:
        return False
    page = tail[start:]
    if len(page) < _OGG_HEADER_BYTES:
        return True
    body_start = _OGG_HEADER_BYTES + page[_OGG_HEADER_BYTES - 1]
    return len(page) < body_start + sum(page[_OGG_HEADER_BYTES:body_start])
