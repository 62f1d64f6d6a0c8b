"""Bits: small sets as integers, in which bit number p says whether the member at place p is there."""

Bits = int


def places_of(bits: Bits) -> list[int]:
    """The highest comes first."""
    places = []
    while bits:
        place = bits.bit_length() - 1
        places.append(place)
        bits ^= 1 << place
    return places
