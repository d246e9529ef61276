"""One small valid file of each format that we parse ourselves."""

from tests.scenarios.making import geojson

NODES = "id,x,y,z\n007,0,0,0\nSüd,100.5,0,0\nC,100.5,1200.25,-30\n"
LINKS = "from,to,length,pdr\n007,Süd,100.5,0.9\nSüd,C,1200.25,0.75\n"
GEOJSON = geojson(
    [[13.4, 52.5], [13.401, 52.5], [13.401, 52.502]], [[13.401, 52.5], [13.403, 52.5]]
)

KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<NetworkLink><Link><href>other.kml</href></Link></NetworkLink>
<Folder><name>Adits</name>
<Placemark><name>Main</name><MultiGeometry><LineString><coordinates>
  0,0,0 0.001, 0, 0
</coordinates></LineString></MultiGeometry></Placemark>
<Placemark><Point><coordinates>0,0</coordinates></Point></Placemark></Folder>
<Folder><name>Shafts</name>
<Placemark><gx:Track><gx:coord>0.001 0 0</gx:coord><gx:coord>0.001 0 -50</gx:coord></gx:Track>
</Placemark><Placemark><Polygon><outerBoundaryIs><LinearRing>
<coordinates>0,0 1,0 1,1 0,0</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>
</Folder></Document></kml>
"""

EPANET = """[TITLE]
A tee
[JUNCTIONS]
;ID Elev
 A 10 ;
 B 10
 C 10
 D 10
[RESERVOIRS]
 R 50
[PIPES]
 P1 A B 1000 12 100
 P2 B C 700 12 100
 P3 D B 500 12 100
[PUMPS]
 U1 R A HEAD 1
[OPTIONS]
 Units GPM
[COORDINATES]
 R -10 0
 A 0 0
 B 1000 0
 C 1300 400
 D 1000 -500
[VERTICES]
 P2 1300 0
[END]
"""

SWMM = """[OPTIONS]
FLOW_UNITS CMS
[JUNCTIONS]
;;Name Elevation
"MH 1" 10
MH2 9
[OUTFALLS]
Out 8 FREE
[CONDUITS]
C1 "MH 1" MH2 120 0.013
C2 MH2 Out 130 0.013
[COORDINATES]
"MH 1" 0 0
MH2 1200 0
Out 2500 0
"""

GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d0" for="node" attr.name="x"/><key id="d1" for="node" attr.name="y"/>
<key id="d2" for="edge" attr.name="length"><default>70</default></key>
<graph edgedefault="undirected">
<node id="a"><data key="d0">0</data><data key="d1">0</data></node>
<node id="b"><data key="d0">50</data><data key="d1">0</data></node>
<node id="c"><data key="d0">50</data><data key="d1">60</data></node>
<edge source="a" target="b"><data key="d2">55</data></edge>
<edge source="b" target="c"/>
</graph></graphml>
"""

COOJA = """<simconf version="2023090101"><simulation>
<radiomedium>org.contikios.cooja.radiomediums.UDGM
<transmitting_range>50.0</transmitting_range></radiomedium>
<motetype><commands>make</commands>
<mote><interface_config>Position<pos x="0.0" y="0.0"/></interface_config>
<interface_config>MoteID<id>4</id></interface_config></mote>
<mote><interface_config>Position<pos x="30.0" y="-40.0"/></interface_config>
<interface_config>MoteID<id>9</id></interface_config></mote>
<mote><interface_config>Position<x>30.0</x><y>-91.0</y><z>0.0</z></interface_config>
<interface_config>MoteID<id>2</id></interface_config></mote>
</motetype></simulation><plugin><mote>0</mote></plugin></simconf>
"""

K7 = """{"location": "lab", "channels": [11, 12]}
datetime,src,dst,channel,mean_rssi,pdr,tx_count
2018-01-11T16:32:22.0,0,1,11,-60,1.0,100
2018-01-11T16:32:23.0,0,1,12,-70,0.5,100
2018-01-11T16:32:24.0,1,0,11,-80,0.4,100
2018-01-11T16:32:25.0,2,1,11,-90,0.1,100
"""

DXF = "\n".join(
    "0 SECTION 2 HEADER 9 $INSUNITS 70 2 0 ENDSEC 0 SECTION 2 ENTITIES "  # noqa: SIM905
    "0 LINE 8 Drifts 10 0.0 20 0.0 30 0.0 11 600.0 21 800.0 31 0.0 "
    "0 CIRCLE 8 Drifts 10 5.0 20 5.0 40 90.0 0 ENDSEC 0 EOF".split()
)

CURVES_DXF = "\n".join(
    "0 SECTION 2 BLOCKS 0 BLOCK 2 B 10 0 20 0 0 ARC 10 0 20 90 40 90 50 270 51 30 "  # noqa: SIM905
    "0 LWPOLYLINE 70 0 10 0 20 0 42 2 10 -200 20 0 "
    "0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 1 10 0 20 0 10 9 20 -99 10 70 20 -200 "
    "0 SPLINE 11 0 21 0 11 99 21 -9 11 200 21 -70 0 ENDBLK 0 ENDSEC "
    "0 SECTION 2 ENTITIES 0 INSERT 2 B 10 5 20 5 41 2 50 30 70 1 230 -1 0 ENDSEC 0 EOF".split()
)

OSM = """<?xml version="1.0" encoding="UTF-8"?>
<osm version="0.6"><bounds minlat="0" minlon="0" maxlat="1" maxlon="1"/>
<node id="1" lat="0" lon="0"><tag k="name" v="Süd"/></node>
<node id="2" lat="0" lon="0.002"/><node id="3" lat="0" lon="0.005"/>
<node id="4" lat="0.001" lon="0"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="railway" v="subway"/><tag k="tunnel" v="yes"/></way>
<way id="2"><nd ref="2"/><nd ref="3"/><tag k="railway" v="subway"/></way>
<way id="3"><nd ref="1"/><nd ref="2"/><nd ref="4"/><nd ref="1"/><tag k="building" v="yes"/></way>
<way id="4" action="delete"><nd ref="3"/><nd ref="4"/></way>
</osm>
"""

OVERPASS = """{"version": 0.6, "elements": [
{"type": "way", "id": 1, "nodes": [1, 2], "tags": {"tunnel": "yes", "name": "Süd"}},
{"type": "way", "id": 2, "geometry": [{"lat": 0, "lon": 0.002}, {"lat": 0, "lon": 0.005}]},
{"type": "way", "id": 1, "nodes": [1, 2]},
{"type": "node", "id": 1, "lat": 0, "lon": 0}, {"type": "node", "id": 2, "lat": 0, "lon": 0.002}]}
"""

SHAPES = """shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence
m,0,0.004,10
bus,0,0.004,1
m,0,0,1
m,0,0.001,2
bus,0,0.009,2
"""

SURPAC = """level 3,02-Feb-26,centre lines,
0, 7000.0, 1000.0, 0.0, 7100.0, 1000.0, 0.0
1, 7000.0, 1000.0, 50.0, decline
1, 7120.0, 1000.0, 0.0,
0, 0, 0, 0,
1, 7120.0, 1000.0, 0.0, drive
1, 7120.0, 1200.0, 0.0,
2, 7120.0, 1000.0, 0.0
2, 7170.0, 1000.0, 0.0
0, 0, 0, 0,
0, 0, 0, 0, END
"""

DOT = """graph site {
  "Süd" [pos="0,0!"]; hub [pos="60,0"]; "face 1" [pos="60,99"];
  edge [len=2, length=70];
  "Süd" -- hub;
  hub -- "face 1" [length=120.5];
}
"""

# Four bytes at 0x0000 and two at 0x08000000; four at 0x0000 and two at 0xF000.
INTEL_HEX = ":0400000001020304F2\n:020000040800F2\n:020000000506F3\n:00000001FF\n"
S_RECORD = "S107000001020304EE\nS105F0000506FF\nS9030000FC\n"

LAYOUT_FILES = {
    "nodes.csv": NODES,
    "links.csv": LINKS,
    "semicolons.csv": "Survey\n\nFrom;To;Length (ft)\n1;2;1.234,5\n2;3;7,25\n",
    "register.csv": "Id,Bore,Chainage\na,Up,1+200\nb,Up,1.25 km\nc,Down,CH 1200\nd,Down,1290\n",
    "chainages.csv": "Tunnel,From,To,Start ch,End ch,Length\nUp,A,B,0,1+200,\nDown,,,50,900,\n"
    'CP,"Up, ch 0+300","Down, ch 310",,,20\n',
    "bare.txt": "1 0 0\n2 40.5 0\n3 80 12\n",
    "wkt.csv": 'WKT,name\n"LINESTRING (0 0, 250 0, 250 90)",a\n"POINT (3 4)",b\n',
    "lines.geojson": GEOJSON,
    "lines.kml": KML,
    "lines.dxf": DXF,
    "epanet.inp": EPANET,
    "swmm.inp": SWMM,
    "graph.graphml": GRAPHML,
    "motes.csc": COOJA,
    "trace.k7": K7,
    "curves.dxf": CURVES_DXF,
    "map.osm": OSM,
    "overpass.json": OVERPASS,
    "shapes.txt": SHAPES,
    "level.str": SURPAC,
    "graph.dot": DOT,
    "gains.txt": "gain 0 1 -70.5\ngain 1 0 -71.25\ngain 1 2 -80.5\nnoise 0 -105.5 4.0\n",
    "units.csv": "From stop,To stop,Track length,Unit\na,Süd,100.5,ft\nSüd,c,2.25,km\n",
    "commented.txt": "% motes\n% id x y\n1 0 0\n2 40.5 0\n3 80 12\n",
}
