"""Small pieces of firmware for tests."""

import subprocess

from protocols.native.building import HEADER

_FIRMWARE = """
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include "beltsim.h"
{top}
void bs_on_boot(void) {{ {boot} }}
void bs_on_frame(int32_t sender, uint8_t kind, const uint8_t *data, size_t size) {{ {frame} }}
void bs_on_sent(uint8_t kind, bool success) {{ {sent} }}
void bs_on_timer(int timer) {{ {timer} }}
"""


def write_source(folder, top="", boot="", frame="", sent="", timer=""):
    path = folder / "mine.c"
    path.write_text(_FIRMWARE.format(top=top, boot=boot, frame=frame, sent=sent, timer=timer))
    return path


def build(source, library, *flags):
    command = ["cc", "-shared", "-fPIC", f"-I{HEADER.parent}", *flags, source, "-o", library]
    subprocess.run(command, check=True)
    return {"protocol": "native", "protocol__library": library}
