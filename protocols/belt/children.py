"""The neighbours that fetch their pages from this node."""

from typing import Final

_MISSES_OF_A_BUSY_CHILD: Final = 4  # past the quick polls, and far from being dropped


class Child:
    __slots__ = ("address", "misses", "packets", "page")

    def __init__(self, address: int, page: int, packets: int) -> None:
        self.address = address
        self.page = page  # it holds all the earlier ones
        self.packets = packets  # asked for and not yet sent
        self.misses = 0  # polls that it has not answered


class Children:
    def __init__(self, most: int) -> None:
        self._most = most
        self._by_address: dict[int, Child] = {}
        self._begun_page = -1

    def __len__(self) -> int:
        return len(self._by_address)

    def __contains__(self, address: int) -> bool:
        return address in self._by_address

    def enrol(self, address: int, page: int, packets: int) -> None:
        """In a full table the oldest makes way. It can still overhear, and ask again."""
        if address not in self._by_address and len(self._by_address) >= self._most:
            del self._by_address[next(iter(self._by_address))]
        self._by_address[address] = Child(address, page, packets)

    def drop(self, address: int) -> None:
        self._by_address.pop(address, None)

    def overhear(self, address: int, pages: int) -> None:
        """A child that passes a page on has acknowledged it."""
        child = self._by_address.get(address)
        if child is not None:
            if pages > child.page:
                child.page, child.packets, child.misses = pages, 0, 0
            else:
                child.misses = min(child.misses, _MISSES_OF_A_BUSY_CHILD)

    def hindmost(self, pages: int) -> list[Child]:
        """Those that lack the earliest page, if it is one of the first `pages`."""
        page = pages
        for child in self._by_address.values():
            page = min(page, child.page)
        if page == pages:
            return []
        return [child for child in self._by_address.values() if child.page == page]

    def next_to_poll(self, hindmost: list[Child]) -> Child | None:
        """A new page waits for them all, so that one burst feeds every branch. Repairs do not."""
        silent = [child for child in hindmost if not child.packets]
        if not silent or (len(silent) < len(hindmost) and hindmost[0].page == self._begun_page):
            return None
        return min(silent, key=lambda child: child.misses)

    def take_requests(self, hindmost: list[Child]) -> int:
        """The packets to send. What the others asked for will be stale by the burst's end."""
        packets = 0
        for child in hindmost:
            packets |= child.packets
        for child in self._by_address.values():
            child.packets = 0
        self._begun_page = hindmost[0].page
        return packets
