"""The columns of a station file, under English, planning-tool, Latvian and Estonian names."""

from stations.files import units
from stations.files.headers import Field
from stations.files.positions import OFFSET_FIELDS, POSITION_FIELDS

_TILT = "tilt|downtilt|slīpums|noliece|nolieces leņķis|kalle|kaldenurk"
_TILT_TRAILS = "positive down|positive downwards"
_SSB_POWER = "ssb power|ssb jauda|ssb võimsus"
_BOTH_TILTS = "mechanical_tilt_deg|electrical_tilt_deg"
_PEAK = "max|peak|total"


def _radiated(kind: str) -> str:
    powers = ("power", "radiated power", "jauda", "izstarotā jauda", "võimsus", "kiirgusvõimsus")
    names = [f"{word} {kind}" for word in (*powers, *_PEAK.split("|"), "maksimālā", "maksimaalne")]
    return "|".join(names + [f"{kind} {word}" for word in powers])


# fmt: off
CELL_FIELDS = (
    Field("site", "Site",
          "site name|station name|base station name|stacijas nosaukums|bāzes stacijas nosaukums|"
          "objekta nosaukums|vietas nosaukums|jaama nimi|tugijaama nimi|saidi nimi",
          fallbacks="station|base station|bs name|stacija|bāzes stacija|objekts|vietne|tugijaam|"
          "jaam|sait|objekt|enodeb name|gnodeb name|enb name|gnb name|node name|site id|site code|"
          "station id|location|vieta|atrašanās vieta|asukoht|koht|mast|enodeb id|gnodeb id|"
          "enb id|gnb id|ne name|managed element|me context|mrbts name|lnbts name|mrbts|bts name",
          holds="the site's name"),
    Field("cell", "Cell",
          "cell name|šūna|šūnas nosaukums|kärg|kärje nimi|raku nimi",
          fallbacks="rakk|cell id|cell code|cell identity|šūnas id|šūnas identifikators|kärje id|"
          "kärje tunnus|raku id|transmitter|transmitter name|sector name|sector id|sector|"
          "sektors|sektor|sektora nosaukums|sektori nimi|eutran cell tdd id|eutran cell fdd id|"
          "eutran cell tdd|eutran cell fdd|nr cell du id|nr cell du|nr du cell name|lncel name|"
          "user label|local cell id|cell local id|lcr id|cell number|cell no|transmitter id",
          holds="the cell's name, or its number within the site"),
    Field("operator", "Operator",
          "operator name|network operator|mno|operators|operatora nosaukums|operaator|"
          "operaatori nimi",
          fallbacks="licensee|licence holder|license holder|komersants|sideettevõtja|loa omanik|"
          "licensee name"),
    *POSITION_FIELDS,
    *OFFSET_FIELDS,
    Field("technology", "Technology",
          "tech|rat|radio access technology|radio technology|tehnoloģija|tehnoloogia",
          fallbacks="system|standard|radio|network type|sistēma|standarts|süsteem",
          holds="LTE, NR, UMTS or GSM"),
    Field("frequency_mhz", "Centre frequency",
          "freq|centre frequency|center frequency|central frequency|carrier frequency|centre freq|"
          "center freq|carrier freq|frequency centre|frequency center|assigned frequency|frekvence|"
          "centrālā frekvence|centra frekvence|vidējā frekvence|nesējfrekvence|sagedus|"
          "raidīšanas frekvence|darba frekvence|kesksagedus|kandesagedus|saatesagedus|töösagedus",
          units.FREQUENCY, "fc|f|transmit frequency|transmit freq|freq assgn",
          holds="the centre of the block"),
    Field("lower_edge_mhz", "Lower block edge",
          "lower frequency|low frequency|start frequency|frequency from|frequency start|"
          "frequency low|frequency min|min frequency|freq from|freq start|freq low|freq min|f low|"
          "f min|f start|block start|block low|low edge|frekvence no|apakšējā frekvence|"
          "sākuma frekvence|sagedus alates|alumine sagedus|algsagedus", units.FREQUENCY),
    Field("upper_edge_mhz", "Upper block edge",
          "upper frequency|high frequency|end frequency|stop frequency|frequency to|frequency end|"
          "frequency stop|frequency high|frequency max|max frequency|freq to|freq end|freq stop|"
          "freq high|freq max|f high|f max|f stop|f end|block end|block high|high edge|"
          "frekvence līdz|augšējā frekvence|beigu frekvence|sagedus kuni|ülemine sagedus|"
          "lõppsagedus", units.FREQUENCY),
    Field("block_mhz", "Block, from–to",
          "frequency block|frequency range|block edges|frekvenču bloks|frekvenču diapazons|"
          "sagedusplokk|sagedusvahemik", units.FREQUENCY),
    Field("arfcn", "EARFCN or NR-ARFCN",
          "earfcn|nr arfcn|earfcn nr arfcn|earfcn arfcn|uarfcn|bcch|bcch arfcn", units.COUNT,
          "channel number|channel|kanāls|kanāla numurs|kanal|kanali number",
          holds="the channel number of the block's centre"),
    Field("band", "Band's name",
          "frequency band|band name|freq band|operating band|band number|band indicator|"
          "freq band ind|freq band indicator|freq band indicator nr|josla|frekvenču josla|"
          "sagedusala", trails="mhz"),
    Field("bandwidth_mhz", "Bandwidth",
          "channel bandwidth|channel width|carrier bandwidth|block size|block width|channel bw|"
          "joslas platums|kanāla platums|kanāla joslas platums|frekvenču joslas platums|ribalaius|"
          "kanali laius|kanali ribalaius", units.BANDWIDTH, "bw|ch bw|bs channel bw|"
          "transmit bw|necessary bandwidth", holds="the width of the block"),
    Field("resource_blocks", "Width in resource blocks",
          "number of resource blocks|number of rbs|number of prbs|bandwidth rb|bandwidth rbs|"
          "bandwidth prb|bandwidth prbs|bandwidth resource blocks|bw rb|bw prb", units.COUNT,
          "n rb|n prb|rb|rbs|prb|prbs", gives="bandwidth_mhz"),
    Field("emission", "Emission code",
          "class emission|class of emission|emission class|emission code|emission designator|"
          "designation of emission|emission designation|bw emission|izstarojuma klase|"
          "kiirgusklass", gives="bandwidth_mhz"),
    Field("pci", "PCI",
          "physical cell id|physical cell identity|phys cell id|phy cell id|physical layer cell id|"
          "fiziskais šūnas identifikators|füüsiline kärje id", units.COUNT, "physical id"),
    Field("synchronised", "Synchronised",
          "synchronized|sync|synced|synchronisation|synchronization|tdd sync|sinhronizēts|"
          "sinhronizēta|sinhronizācija|sünkroniseeritud|sünkroonitud|sünkroonne|sünkroniseerimine"),
    Field("slot_pattern", "Slot pattern",
          "tdd pattern|frame structure|frame pattern|dl ul pattern|tdd slot pattern|"
          "kadra struktūra|slotu secība|kaadri struktuur|kaadristruktuur|pesade muster"),
    Field("special_slot", "Special slot",
          "special slot configuration|special slot config|special slot format|s slot|"
          "speciālais slots|īpašais slots|eripesa"),
    Field("scs_khz", "Subcarrier spacing",
          "subcarrier spacing|apakšnesēju atstatums|apakšnesēju solis|alamkandjate vahe|"
          "alamkandjate samm", units.KILOHERTZ),
    Field("clock_offset_us", "Clock offset",
          "time offset|timing offset|utc offset|frame offset|pulksteņa nobīde|laika nobīde|"
          "kella nihe|ajanihe", units.MICROSECONDS),
    Field("aas", "AAS",
          "active antenna|active antenna system|aktīvā antena|aktīvā antenu sistēma|aktiivantenn|"
          "aktiivne antenn", fallbacks="massive mimo|beamforming"),
    Field("height_m", "Antenna height",
          "hgt|agl|h ant|height of antenna|centre height|center height|mounting height|augstums|"
          "piekares augstums|uzstādīšanas augstums|kõrgus|paigalduskõrgus", units.METRES,
          "ht|transmitter height", holds="the antenna's height above ground, not above the sea",
          trails="agl|above ground|above ground level|virs zemes|maapinnast"),
    Field("height_reference", "Height is above", "height ref|height datum|agl amsl"),
    Field("effective_height_m", "Effective height",
          "effective antenna height|eff height|height effective|h eff|haat|efektīvais augstums|"
          "efektīvais antenas augstums|efektiivne kõrgus|efektiivkõrgus|max effective height|"
          "height above average terrain", units.METRES, trails="max|above average terrain"),
    Field("eirp_dbm", "E.i.r.p.",
          f"{_radiated('eirp')}|equivalent isotropically radiated power|"
          "ekvivalentā izotropiski izstarotā jauda|ekvivalentne isotroopne kiirgusvõimsus",
          units.POWER, trails=f"{_PEAK}|eirp",
          holds="the radiated power of the whole block, with the antenna's gain in dBi"),
    Field("erp_dbm", "E.r.p.",
          f"{_radiated('erp')}|effective radiated power|efektīvā izstarotā jauda|"
          "efektiivne kiirgusvõimsus", units.POWER, trails=f"{_PEAK}|erp"),
    Field("tx_power_dbm", "Transmitter power",
          "transmitter power|transmit power|output power|tx output power|pa power|conducted power|"
          "max tx power|total tx power|tx pwr|raidītāja jauda|raidītāja izejas jauda|izejas jauda|"
          "saatja võimsus|saatevõimsus|väljundvõimsus", units.POWER,
          "max power|maximum power|max transmit power|maximum transmit power|"
          "max transmission power|maximum transmission power|configured max tx power|"
          "configured output power|p max|max cp trans pwr|cp trans pwr|rru power|port power|"
          "tx power port|reference signal power|rs power|crs power|rs epre|epre|"
          "epre per antenna port|rs epre per port|rs epre per antenna port|cp spe ref sig pwr",
          trails=_PEAK, holds="the transmitter's power, before the feeder and the antenna"),
    Field("tx_ports", "Number of ports",
          "ports|number of ports|number of tx ports|antenna ports|number of antenna ports|"
          "number antenna ports|number of transmission antenna ports|no of ports|no of tx ports|"
          "number of transmission antennas|number of tx antennas|no of tx antennas|tx antennas|"
          "number antennas|number of antennas|port count|num tx|n tx|number of tx|tx paths|"
          "branches|number of branches|portu skaits|portide arv", units.COUNT,
          "tx rx mode|tx rx|cell transmission and reception mode|mimo|mimo mode|mimo config|"
          "mimo configuration|antenna configuration", holds="the number of transmitting ports"),
    Field("power_kind", "Power is e.i.r.p. or e.r.p.",
          "power type|power reference|erp or eirp|eirp or erp|radiated power type|pwr eiv"),
    Field("added_power_db", "Added to the power", "", units.LOSS,
          doubtful="power offset|power boost|power correction|eirp offset|additional gain",
          holds="decibels to add to the power"),
    Field("unit", "Unit of another column", ""),
    Field("feeder_loss_db", "Feeder loss",
          "feeder losses|cable loss|cable losses|line loss|total loss|total losses|"
          "transmission loss|transmission losses|fīdera zudumi|kabeļa zudumi|fiidri kadu|"
          "fiidrikadu|fiidri kaod|kaabli kadu|kaablikadu|fiidri sumbuvus", units.LOSS,
          "loss|losses|zudumi|kadu|kaod"),
    Field("azimuth_deg", "Azimuth",
          "azi|az|azim|azimuts|asimuut", units.DEGREES,
          "bearing|direction|orientation|virziens|suund", trails="true|true north|from north",
          holds="clockwise from true north"),
    Field("azimuth_offset_deg", "Added to the azimuth", "", units.DEGREES,
          doubtful="electrical azimuth|azimuth offset|additional azimuth",
          holds="degrees to add to the azimuth, unless the pattern already has them"),
    Field("antenna_kind", "Kind of antenna",
          "type of antenna|antenna type|ant type|omni|omni indicator|is omni|omnidirectional|"
          "directional|directivity|directionality|sector type|pattern type|antenas tips|"
          "antenas veids|antenni tüüp", trails="yes|no"),
    Field("h_beamwidth_deg", "Horizontal beamwidth",
          "horizontal beamwidth|hor beamwidth|horiz beamwidth|beamwidth h|beamwidth horizontal|"
          "azimuth beamwidth|hbw|h hpbw|hpbw h|horizontal hpbw|horizontālais stara platums|"
          "horizontālais staru kūļa platums|stara platums h|horisontaalne kiire laius|"
          "kiire laius h", units.DEGREES, "beamwidth|hpbw|stara platums|kiire laius"),
    Field("v_beamwidth_deg", "Vertical beamwidth",
          "vertical beamwidth|ver beamwidth|vert beamwidth|beamwidth v|beamwidth vertical|"
          "elevation beamwidth|vbw|v hpbw|hpbw v|vertical hpbw|vertikālais stara platums|"
          "vertikālais staru kūļa platums|stara platums v|vertikaalne kiire laius|kiire laius v",
          units.DEGREES),
    Field("gain_dbi", "Antenna gain",
          "max gain|peak gain|pastiprinājums|pastiprinājuma koeficients|võimendus|võimendustegur",
          units.GAIN, trails=_PEAK, holds="the antenna's peak gain"),
    Field("polarisation", "Polarisation", "polarization|pol|polarizācija|polarisatsioon"),
    Field("mechanical_tilt_deg", "Mechanical tilt",
          "mechanical downtilt|mech tilt|mech downtilt|m tilt|mdt|tilt mechanical|tilt mech|tilt m|"
          "mehāniskais slīpums|mehāniskā noliece|mehāniskais nolieces leņķis|mehāniskais tilts|"
          "mehaaniline kalle|mehaaniline kaldenurk|mehhaaniline kalle", units.DEGREES,
          "mechanical|mehāniskais|mehaaniline|mechanical antenna tilt", _TILT, _TILT_TRAILS,
          holds="the bracket's downtilt alone"),
    Field("electrical_tilt_deg", "Electrical tilt",
          "electrical downtilt|elec tilt|elec downtilt|el tilt|electric tilt|e tilt|edt|"
          "tilt electrical|tilt elec|tilt e|elektriskais slīpums|elektriskā noliece|"
          "elektriskais nolieces leņķis|elektriskais tilts|elektriline kalle|elektriline kaldenurk",
          units.DEGREES, "electrical|elektriskais|elektriline|ret|electrical antenna tilt|"
          "ret tilt|ret angle|remote electrical tilt|digital tilt", _TILT, _TILT_TRAILS,
          holds="the beam's downtilt within the antenna"),
    Field("total_tilt_deg", "Total tilt",
          "total downtilt|tilt total|overall tilt|combined tilt|sum tilt|kopējais slīpums|"
          "kopējā noliece|kogukalle", units.DEGREES, "", _TILT, _TILT_TRAILS,
          holds="both together", gives=_BOTH_TILTS),
    Field("additional_tilt_deg", "Additional electrical tilt",
          "additional electrical downtilt|additional electrical tilt|additional downtilt|"
          "additional e tilt", units.DEGREES, trails=_TILT_TRAILS, gives="electrical_tilt_deg"),
    Field("elevation_angle_deg", "Elevation angle",
          "elev angle|angle of elevation|beam elevation|elevation deg|uptilt|pacēluma leņķis|"
          "tõusunurk", units.DEGREES, gives=_BOTH_TILTS),
    Field("pattern", "Antenna pattern",
          "pattern file|pattern name|radiation pattern|antenna file|msi|msi file|diagramma|"
          "virziena diagramma|vērsuma diagramma|suunadiagramm"),
    Field("antenna_model", "Antenna model",
          "antenna name|ant model|antenna model no|ant model no|antenna model number|"
          "antenas modelis|antenni mudel", fallbacks="antenna|antena|antenn"),
    Field("ssb_eirp_dbm", "SSB e.i.r.p.",
          "eirp ssb|sss eirp|ssb eirp jauda", units.POWER,
          doubtful=_SSB_POWER, trails="per|30 khz|re",
          holds="radiated, per resource element"),
    Field("ssb_conducted_dbm", "SSB power into the antenna", "ss pbch block power", units.POWER,
          doubtful=_SSB_POWER, trails="per|30 khz|re",
          holds="per resource element, before the antenna's gain"),
    Field("ssb_beams", "SSB beams",
          "ssb beam|ssb beam type|ssb type|number of ssb beams|ssb stari|ssb kiired"),
    Field("ssb_frequency_mhz", "SSB frequency",
          "ssb freq|ssb centre frequency|ssb center frequency|ssb position|ssb frekvence|"
          "ssb sagedus", units.FREQUENCY),
    Field("ssb_arfcn", "SSB NR-ARFCN",
          "ssb nr arfcn|arfcn ssb|absolute frequency ssb", units.COUNT),
    Field("radius_km", "Coverage radius",
          "coverage radius|service radius|cell range|rādiuss|pārklājuma rādiuss|raadius|"
          "leviala raadius|katvusraadius", units.KILOMETRES),
    Field("in_service", "In service",
          "in service date|in service from|date in service|entry into service|"
          "date of entry into service|on air|on air date|launch date|commissioning date|"
          "ekspluatācijā no|ekspluatācijas sākums|nodošana ekspluatācijā|darbības sākums|"
          "kasutuselevõtt|kasutuselevõtu kuupäev|kasutusel alates",
          fallbacks="start date|sākuma datums|alguskuupäev"),
    Field("status", "Status",
          "state|active|is active|enabled|in use|cell status|site status|operational status|"
          "operational state|administrative state|admin state|admin status|active state|"
          "activation state|licence status|license status|lifecycle|lifecycle status|dismantled|"
          "decommissioned|deleted|inactive|statuss|stāvoklis|staatus|olek", trails="yes|no"),
    Field("site_altitude_m", "Site altitude",
          "site elevation|ground altitude|ground elevation|ground level|ground height|site alt|"
          "terrain altitude|terrain height|terrain elevation|site elev|vietas augstums|"
          "zemes virsmas augstums|maapinna kõrgus", units.METRES, "altitude|elevation",
          trails="amsl|asl|msl|above sea level", holds="the ground's height above the sea"),
    Field("aas_rows", "AAS rows", "array rows|panel rows|subarray rows", units.COUNT),
    Field("aas_columns", "AAS columns", "array columns|panel columns|subarray columns",
          units.COUNT),
    Field("ssb_pattern", "SSB pattern",
          "ssb pattern file|ssb antenna|ssb antenna pattern|broadcast pattern|"
          "broadcast beam pattern"),
    Field("aligned", "Centre frequency aligned",
          "centre frequency aligned|center frequency aligned|centre frequencies aligned|"
          "center frequencies aligned|frequency aligned|carrier aligned"),
)
# fmt: on
