"""The columns of a station file, under English, planning-tool, Latvian and Estonian names."""

from stations.files import units
from stations.files.headers import Field
from stations.files.positions import POSITION_FIELDS

_TILT = "tilt|downtilt|total tilt|slīpums|noliece|nolieces leņķis|kalle|kaldenurk"
_TILT_TRAILS = "positive down|positive downwards"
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
          "station id|location|vieta|atrašanās vieta|asukoht|koht|mast|enodeb id|gnodeb id"),
    Field("cell", "Cell",
          "cell name|šūna|šūnas nosaukums|kärg|kärje nimi|raku nimi",
          fallbacks="rakk|cell id|cell code|cell identity|šūnas id|šūnas identifikators|kärje id|"
          "kärje tunnus|raku id|transmitter|transmitter name|sector name|sector id|sector|"
          "sektors|sektor|sektora nosaukums|sektori nimi"),
    Field("operator", "Operator",
          "operator name|network operator|mno|operators|operatora nosaukums|operaator|"
          "operaatori nimi",
          fallbacks="licensee|licence holder|license holder|komersants|sideettevõtja|loa omanik"),
    *POSITION_FIELDS,
    Field("technology", "Technology",
          "tech|rat|radio access technology|radio technology|tehnoloģija|tehnoloogia",
          fallbacks="system|standard|radio|network type|sistēma|standarts|süsteem"),
    Field("frequency_mhz", "Centre frequency",
          "freq|centre frequency|center frequency|central frequency|carrier frequency|centre freq|"
          "center freq|carrier freq|frequency centre|frequency center|assigned frequency|frekvence|"
          "centrālā frekvence|centra frekvence|vidējā frekvence|nesējfrekvence|sagedus|"
          "raidīšanas frekvence|darba frekvence|kesksagedus|kandesagedus|saatesagedus|töösagedus",
          units.FREQUENCY, "fc|f"),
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
          "earfcn|nr arfcn|earfcn nr arfcn|earfcn arfcn", units.COUNT,
          "channel number|channel|kanāls|kanāla numurs|kanal|kanali number"),
    Field("bandwidth_mhz", "Bandwidth",
          "channel bandwidth|channel width|carrier bandwidth|block size|block width|channel bw|"
          "joslas platums|kanāla platums|kanāla joslas platums|frekvenču joslas platums|ribalaius|"
          "kanali laius|kanali ribalaius", units.BANDWIDTH, "bw|ch bw|bs channel bw"),
    Field("pci", "PCI",
          "physical cell id|physical cell identity|phys cell id|phy cell id|physical layer cell id|"
          "fiziskais šūnas identifikators|füüsiline kärje id", units.COUNT),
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
          trails="agl|above ground|above ground level|virs zemes|maapinnast"),
    Field("effective_height_m", "Effective height",
          "effective antenna height|eff height|height effective|h eff|haat|efektīvais augstums|"
          "efektīvais antenas augstums|efektiivne kõrgus|efektiivkõrgus|max effective height|"
          "height above average terrain", units.METRES, trails="max|above average terrain"),
    Field("eirp_dbm", "E.i.r.p.",
          f"{_radiated('eirp')}|equivalent isotropically radiated power|"
          "ekvivalentā izotropiski izstarotā jauda|ekvivalentne isotroopne kiirgusvõimsus",
          units.POWER, trails=f"{_PEAK}|eirp"),
    Field("erp_dbm", "E.r.p.",
          f"{_radiated('erp')}|effective radiated power|efektīvā izstarotā jauda|"
          "efektiivne kiirgusvõimsus", units.POWER, trails=f"{_PEAK}|erp"),
    Field("tx_power_dbm", "Transmitter power",
          "transmitter power|transmit power|output power|tx output power|pa power|conducted power|"
          "max tx power|total tx power|tx pwr|raidītāja jauda|raidītāja izejas jauda|izejas jauda|"
          "saatja võimsus|saatevõimsus|väljundvõimsus", units.POWER, trails=_PEAK),
    Field("feeder_loss_db", "Feeder loss",
          "feeder losses|cable loss|cable losses|line loss|total loss|total losses|"
          "transmission loss|transmission losses|fīdera zudumi|kabeļa zudumi|fiidri kadu|"
          "fiidrikadu|fiidri kaod|kaabli kadu|kaablikadu|fiidri sumbuvus", units.LOSS,
          "loss|losses|zudumi|kadu|kaod"),
    Field("azimuth_deg", "Azimuth",
          "azi|az|azim|azimuts|asimuut", units.DEGREES,
          "bearing|direction|orientation|virziens|suund", trails="true|true north|from north"),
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
          units.GAIN, trails=_PEAK),
    Field("polarisation", "Polarisation", "polarization|pol|polarizācija|polarisatsioon"),
    Field("mechanical_tilt_deg", "Mechanical tilt",
          "mechanical downtilt|mech tilt|mech downtilt|m tilt|mdt|tilt mechanical|tilt mech|tilt m|"
          "mehāniskais slīpums|mehāniskā noliece|mehāniskais nolieces leņķis|mehāniskais tilts|"
          "mehaaniline kalle|mehaaniline kaldenurk|mehhaaniline kalle", units.DEGREES,
          "mechanical|mehāniskais|mehaaniline", _TILT, _TILT_TRAILS),
    Field("electrical_tilt_deg", "Electrical tilt",
          "electrical downtilt|elec tilt|elec downtilt|el tilt|electric tilt|e tilt|edt|"
          "tilt electrical|tilt elec|tilt e|elektriskais slīpums|elektriskā noliece|"
          "elektriskais nolieces leņķis|elektriskais tilts|elektriline kalle|elektriline kaldenurk",
          units.DEGREES, "electrical|elektriskais|elektriline|ret", _TILT, _TILT_TRAILS),
    Field("pattern", "Antenna pattern",
          "pattern file|pattern name|radiation pattern|antenna file|msi|msi file|diagramma|"
          "virziena diagramma|vērsuma diagramma|suunadiagramm"),
    Field("ssb_eirp_dbm", "SSB e.i.r.p.",
          "eirp ssb|sss eirp|ssb eirp jauda", units.POWER,
          doubtful="ssb power|ssb jauda|ssb võimsus", trails="per|30 khz|re"),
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
    Field("site_altitude_m", "Site altitude", "", units.METRES),
    Field("aas_rows", "AAS rows", "", units.COUNT),
    Field("aas_columns", "AAS columns", "", units.COUNT),
    Field("ssb_pattern", "SSB pattern", ""),
)
# fmt: on
