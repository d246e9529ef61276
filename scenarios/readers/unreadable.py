"""Files that we know and do not read, each with the way to get a layout from it."""

import re

_SURVEXPORT = "survexport --dxf --legs --full-coordinates"
_COMPASS = (
    f"is a Compass survey. Compile it to a plot in Compass, run Survex's \"{_SURVEXPORT} cave.plt "
    'cave.dxf", and read the DXF file'
)
_ADVICE = {
    ".svx": f'is a Survex survey. Run "cavern cave.svx", then "{_SURVEXPORT} cave.3d cave.dxf", '
    "and read the DXF file",
    ".3d": f'is a Survex model. Run "{_SURVEXPORT} cave.3d cave.dxf", and read the DXF file',
    ".th .th2 .lox .thconfig": 'is a Therion file. Add "export model -fmt esri -o model" to the '
    "thconfig, and read model/shots3d.shp with layout.where = { _SPLAY = 0, _SURFACE = 0 }",
    ".mak .plt": _COMPASS,
    ".dwg": "is an AutoCAD drawing. Save it as ASCII DXF",
    ".dtm": "is a surface, without centre lines. Read the string file (.str) of the centre lines",
    ".pbf .o5m": 'is packed OpenStreetMap data. Run "osmium tags-filter map.osm.pbf w/tunnel=yes '
    '-o tunnels.osm", and read that file',
    ".bz2 .xz .7z .rar": "is packed. Unpack it first",
}
_COMPASS_DATA = re.compile(r"(?m)^\s*SURVEY NAME:")
_ZHA = (
    'Save the answer of Home Assistant\'s websocket to {"id": 1, "type": "zha/devices"}, and read '
    "that file"
)
_ZIGBEE2MQTT = (
    'Publish "raw" to zigbee2mqtt/bridge/request/networkmap, save the answer from '
    "zigbee2mqtt/bridge/response/networkmap, and read that file"
)
_OF_EXPORTS = ("", ".db", ".sqlite", ".sqlite3", ".bak", ".backup", ".json", ".txt", ".log")
_BACKUP = re.compile(r'open-coordinator-backup|"application_state"')
_OF_LIVE_NETWORKS = {  # by a pattern in the start of the file
    r"\ASQLite format 3": "is a database. If it is ZHA's zigbee.db, it holds your network's key, "
    f"and beltsim does not read it. {_ZHA}",
    "open-coordinator-backup": "is a coordinator's backup, with your network's key and no links. "
    f"For Zigbee2MQTT: {_ZIGBEE2MQTT}. For ZHA: {_ZHA}",
    '"application_state"': f"holds the diagnostics of ZHA itself, without links. {_ZHA}",
    r'"ieee_address"|\A\W*id":\d+,"type":"\w+","ieeeAddr"': "is Zigbee2MQTT's list of devices, "
    f"without links. {_ZIGBEE2MQTT}",
    r"\| *RLOC16 *\| *(Next Hop|Age|Timeout)": "is a table of one Thread node, which shows only "
    'its own links. Save the answer to "meshdiag topology children", and read that file',
}


def is_backup(sample: str) -> bool:
    """Whether it lists devices as an export does, but is known to have no links."""
    return bool(_BACKUP.search(sample))


def advice_for(name: str, suffix: str, sample: str) -> str | None:
    if suffix == ".dat" and _COMPASS_DATA.search(sample):
        return _COMPASS
    for sign, advice in _OF_LIVE_NETWORKS.items() if suffix in _OF_EXPORTS else ():
        if re.search(sign, sample) and '"coordinates"' not in sample:
            return advice
    suffix = ".thconfig" if name.lower().startswith("thconfig") else suffix
    return next((text for suffixes, text in _ADVICE.items() if suffix in suffixes.split()), None)
