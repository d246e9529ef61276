"""Finding claims by their ids, or by the paper's numbers."""

import re
from collections.abc import Iterable

from beltsim.paper_claims.claim import Claim
from beltsim.paper_claims.claims import CLAIMS
from scenarios.errors import InputError

_NUMBERED = re.compile(r"(fig|eq|tab|lemma|alg)[a-z]*[.\s_-]*(\d+)")
_SPELT = {"tab": "table", "alg": "algorithm"}
_DRAWINGS = ("fig1", "fig4", "fig5", "fig6", "fig7")


def normalised(name: str) -> str:
    """As we spell it: "Figure 10" and "Fig. 10" become "fig10"."""
    name = str(name).strip().lower()
    match = _NUMBERED.fullmatch(name)
    return f"{_SPELT.get(match[1], match[1])}{match[2]}" if match else name


def chosen_claims(claims: str | Iterable[str] | None) -> list[Claim]:
    if claims is None:
        return list(CLAIMS.values())
    written = [claims] if isinstance(claims, str) else claims
    names = [normalised(name) for each in written for name in str(each).split(",")]
    wanted = set()
    for name in [name for name in names if name] or [""]:
        if name in _DRAWINGS:
            raise InputError(
                f"--claims: the paper's Figure {name[3:]} is a drawing, with nothing to measure. "
                "Its results are fig8 to fig13, table1 and table2."
            )
        matches = {claim.id for claim in CLAIMS.values() if name in _names_of(claim)}
        if not matches:
            raise InputError(
                f'--claims: no claim is called "{name}". Use {", ".join(CLAIMS)}, or the number '
                "of an equation, figure or table, such as fig10."
            )
        wanted |= matches
    return [claim for claim in CLAIMS.values() if claim.id in wanted]


def _names_of(claim: Claim) -> tuple[str, ...]:
    return claim.id, claim.id.partition("-")[0], *claim.exhibits, *claim.also
