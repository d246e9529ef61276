"""The claims, in the paper's order. Each module lists its own in `CLAIMS`."""

from beltsim.paper_claims.claims import (
    accuracy,
    delay,
    energy,
    lemmas,
    mine,
    speed_large,
    speed_small,
    waveguide,
)

CLAIMS = {
    claim.id: claim
    for module in (energy, waveguide, delay, lemmas, accuracy, speed_small, speed_large, mine)
    for claim in module.CLAIMS
}
