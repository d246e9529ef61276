"""The traits of Deluge: what causes its rare long waits, and what ends them."""

from collections.abc import Mapping
from typing import Any

from protocols.deluge.settings import TINYOS, PaperSettings
from protocols.stack import Stack


class DelugeStack(Stack):
    settings_type = PaperSettings
    wait_cure = ("redundancy", 0)  # a node that never holds back its advert cannot be silenced

    @staticmethod
    def wait_advice(parameters: Mapping[str, Any]) -> str:
        if parameters.get("rules") != TINYOS:
            return ""
        return (
            "Deluge's adverts grow rare while nothing changes: a lower protocol.tau_high, "
            "such as 4 s, shortens such waits."
        )
