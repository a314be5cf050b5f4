"""MDC-1200 bursts. Written apart from the gateway's own encoder, so that each checks the other."""

import numpy as np
from voices import RATE_HZ, Samples

START_ID = (0x01, 0x80)
END_ID = (0x01, 0x00)
EMERGENCY = (0x00, 0x81)

_LEADER_AND_SYNC = bytes.fromhex("55555555555555" + "07092A446F")
_BITS_PER_SECOND = 1200


def burst(packet: tuple[int, int], unit: int) -> Samples:
    fields = bytes(packet) + unit.to_bytes(2, "big")
    block = np.frombuffer(fields + _crc(fields).to_bytes(2, "little") + b"\0", np.uint8)
    information = np.unpackbits(block, bitorder="little")
    parity = np.convolve(information, [1, 0, 1, 0, 0, 1, 1])[:56] % 2
    interleaved = np.concatenate([information, parity]).reshape(16, 7).T.ravel()
    opening = np.unpackbits(np.frombuffer(_LEADER_AND_SYNC, np.uint8))
    bits = np.concatenate([opening, interleaved, np.zeros(8, int)])
    # The tone tells whether the bit changed: a cycle and a half if so, else one cycle.
    cycles = np.cumsum([0, *np.where(np.diff(bits, prepend=0) != 0, 1.5, 1.0)])
    at_bit = np.arange(len(bits) * RATE_HZ // _BITS_PER_SECOND) * _BITS_PER_SECOND / RATE_HZ
    samples: Samples = 0.4 * np.sin(2 * np.pi * np.interp(at_bit, np.arange(len(cycles)), cycles))
    return samples


def _crc(data: bytes) -> int:
    register = 0
    for byte in data:
        register ^= byte
        for _ in range(8):
            register = (register >> 1) ^ (0x8408 if register & 1 else 0)
    return register ^ 0xFFFF
