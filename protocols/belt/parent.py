"""The neighbour that this node fetches its pages from."""

from typing import Final

NOBODY: Final = -1

_POOR_REQUESTS_TO_SWITCH: Final = 3
_SILENT_PAGES_TO_SWITCH: Final = 4


class Parent:
    __slots__ = (
        "_asked_for",
        "address",
        "burst_ends_ns",
        "expects_answer",
        "heard_ns",
        "introduce_after_ns",
        "knows_child",
        "pages",
        "poor_requests",
    )

    def __init__(self, address: int, pages: int, now_ns: int) -> None:
        self.address = address
        self.pages = pages  # it has at least these
        self.heard_ns = now_ns
        self.burst_ends_ns = 0
        self.knows_child = False  # it has polled this node
        self.introduce_after_ns = 0
        self.expects_answer = False  # from this child, when its burst ends
        self.poor_requests = 0  # in a row, that brought less than half of their packets
        self._asked_for = 0

    def heard(self, pages: int, now_ns: int) -> None:
        self.heard_ns = now_ns
        if pages > self.pages:
            self.pages = pages

    def judge(self, missing: int) -> None:
        """Weigh the last request by the count of packets still `missing`, as the next goes out."""
        self.poor_requests = self.poor_requests + 1 if 2 * missing > self._asked_for > 0 else 0
        self._asked_for = missing

    def disappoints(self, wanted_page: int, now_ns: int, page_ns: int) -> bool:
        """Whether it answers poorly, or has long had nothing to give."""
        if self.address == NOBODY or self.poor_requests >= _POOR_REQUESTS_TO_SWITCH:
            return True
        silent_ns = now_ns - self.heard_ns
        return self.pages <= wanted_page and silent_ns > _SILENT_PAGES_TO_SWITCH * page_ns

    def delivered(self) -> None:
        """A page is complete."""
        self.poor_requests = self._asked_for = 0


class Rival:
    """Counts the packets of one page that came from a neighbour other than the parent."""

    def __init__(self) -> None:
        self._address = NOBODY
        self._page = 0
        self._packets = 0

    def count(self, address: int, page: int) -> int:
        if address != self._address or page != self._page:
            self._address, self._page, self._packets = address, page, 0
        self._packets += 1
        return self._packets
