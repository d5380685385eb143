"""The columns of a stability booklet's tables, with the headers that booklets give them."""

from ballast_core._files._columns._likenesses import (
    of_capacities,
    of_strength,
    of_tanks,
    of_weights,
)
from ballast_core._files._columns._spellings import METRES, joined
from ballast_core._files._sources import TableKind
from ballast_core._tables import Column, Matters

# Not a limit on it, nor the kilogram.
_NO_LIMIT = r"^(?!.*\b(?:max|limit|allow|permiss|in kg\b)).*?"
_A_KG = r"\b(?:kg|vcg|zg)"
_IS = r"(?: assumed| taken| overall| above \w+(?: line)?| ?\(m\)| of| is| at| as| to be|[ :=])*"
_TANK = "name tank tankname tankid tankno compartment 舱名 舱室 名称"
_TANK_ALSO = "compartmentname наименование название цистерна танк"
_CENTRES = "centreofgravity centerofgravity arm lever cg cog"
_DRAUGHT = Column(
    "draught",
    "length",
    "draft t d tm dm meandraft meandraught 吃水 平均吃水",
    also="mouldeddraft mouldeddraught moldeddraft midshipdraft midshipdraught tiefgang осадка т",
)
_DISPLACEMENT = Column(
    "displacement",
    "mass",
    "displ disp dispt displt depl δ ∆ w weight 排水量",
    also="totaldisplacement displacementmass водоизмещение "
    + joined("d displacement displ disp depl δ ∆ w", "sw salt saltwater seawater"),
    by_unit="d",
)

_LCG = Column("lcg", "x", "xg xcg x 纵向重心", also=joined("longitudinal long", _CENTRES))
_TCG = Column("tcg", "y", "yg ycg y 横向重心", also=joined("transverse trans", _CENTRES))
_VCG = Column("vcg", "length", "kg zg zcg z 垂向重心", also=joined("vertical vert", _CENTRES))
_X_MIN = Column(
    "x_min",
    "x",
    "xaft aft aftend xfrom xstart",
    also="aftlimit aftbulkhead aftbhd",
    frames="frameaft framemin framefrom fromframe startframe fraft frmin frfrom fromfr",
)
_X_MAX = Column(
    "x_max",
    "x",
    "xfwd xfore fwd fore fwdend forwardend foreend xto xend",
    also="forward fwdlimit forelimit forwardlimit fwdbulkhead fwdbhd",
    frames="framefwd framefore framemax frameto toframe endframe frfwd frfore frmax frto tofr",
)
_FRAME = "frame frames fr frm шп шпангоут 肋位 肋号"
_STATION = Column("x", "x", "position pos location distance dist", required=True, frames=_FRAME)
_TRIM = Column("trim", "trim", "纵倾", caption=True, also="initialtrim fixedtrim дифферент")
_SOFT_TRIM = _TRIM._replace(soft=True)
_BY_SIZE = (_DISPLACEMENT._replace(required="size"), _DRAUGHT._replace(required="size", soft=True))
_BY_DRAUGHT = (_DRAUGHT._replace(required="size"), _DISPLACEMENT._replace(required="size"))
_LIQUID = Column(
    "liquid",
    "text",
    "contents content fluid fluidtype medium 液体",
    also="type tanktype service purpose use category груз",
    caption=True,
    soft=True,
)
_DENSITY = Column(
    "density",
    "density",
    "dens sg rho ρ specificgravity relativedensity fluiddensity 密度 плотность",
    caption=True,
    soft=True,
)
_VOLUME = Column(
    "volume", "volume", "vol v netvolume netvol capacity 容积 舱容", also="объем объём"
)
LIQUID_MASS = Column(
    "mass",
    "mass",
    "weight wt 重量 масса вес",
    also="tonnes tonne tons netweight netmass liquidweight liquidmass",
    by_unit="capacity cap capac netcapacity contents content quantity qty amount net",
    soft=True,
)
_A_MASS = r"\b(?:t|mt|te|tonnes?|tons?|kg|lt)$|weight|mass"
_A_TRIM = r"\btrim|дифф|纵倾"
_A_SURFACE = r"\bfs[mic]?\b|free surf|inertia"

TANKS = TableKind(
    [
        (
            Column("name", "text", _TANK, required=True, also=_TANK_ALSO),
            _X_MIN,
            _X_MAX,
            Column("y_min", "y"),
            Column("y_max", "y"),
            Column("z_min", "length", "bottom zbottom"),
            Column("z_max", "length", "top ztop"),
            Column("permeability", "share", "perm μ 渗透率", also="intactperm"),
            _VOLUME._replace(soft=True),
            LIQUID_MASS,
            _LIQUID._replace(caption=False),
            _DENSITY._replace(caption=False),
            Column("free_surface", "text", "fsmtype fsrule freesurfacerule", soft=True),
        )
    ],
    Matters(
        {"permeability": r"perm|steel|deduct|reduc", "density": r"dens|gravity|\bt m3|\bkg m3"},
        of_tanks,
    ),
    r"tank|compart|цистерн",
)
CAPACITIES = TableKind(
    [
        (
            Column("tank", "text", _TANK, caption=True, also=_TANK_ALSO),
            Column(
                "sounding",
                "sounding",
                "sound snd sdg innage level dip gauge 测深 液位",
                also="уровень gaug",
            ),
            Column("ullage", "sounding", "ull 空高"),
            _VOLUME._replace(
                required="volume", also=f"{_VOLUME.also} vnet evenkeel volumeevenkeel"
            ),
            _LCG._replace(required=True),
            _TCG._replace(required=True),
            _VCG._replace(required=True),
            Column(
                "it",
                "inertia",
                "i ixx imom inertia inertiat transverseinertia freesurfaceinertia freesurface fsi "
                "fsit fsm fsmt fsmom freesurfacemoment 自由液面惯性矩",
                required=True,
                also="ix transversefsm transfsm transversemomentofinertia momentofinertia",
            ),
            Column("il", "inertia", "iyy inertial longitudinalinertia fsil fsml", also="iy"),
            LIQUID_MASS,
            _LIQUID,
            _DENSITY,
            Column("trim_correction", "gauging", "trimcorr corrtrim correctiontrim", series="trim"),
            Column(
                "heel_correction",
                "gauging",
                "heelcorr corrheel correctionheel listcorr listcorrection",
                series="angle",
            ),
            Column("volume_trim", "volume", "voltrim volumetr voltr vtrim", "volume", "trim"),
            Column("volume_heel", "volume", "volheel", series="angle"),
            Column("by_trim", "gauging", "trim tr trm 纵倾 дифферент", "volume", "trim"),
            Column("by_heel", "gauging", "heel list hc 横倾 крен", series="angle"),
        )
    ],
    Matters(
        {
            "": r"\bcorr|\btrim|\bheel|^(?:h|tc|t|l) ?\d",
            "density": r"dens|gravity",
            "mass": _A_MASS,
        },
        of_capacities,
    ),
    r"capac|sound|ullage|calib",
)
_NAME = Column(
    "name",
    "text",
    "item description designation 项目 名称",
    also="itemname weightitem наименование статья",
)
_MASS = Column("mass", "mass", "weight wt w 重量", "mass", also="масса вес", adds_up=True)
_PER_LENGTH = Column(
    "per_length",
    "mass_a_length",
    "weightperlength massperlength weightpermetre weightpermeter masspermetre masspermeter",
    "mass",
    by_unit="mass weight wt w load distribution density ordinate intensity",
)
_SHARED_VCG = _VCG._replace(caption=True, said_as=rf"{_NO_LIMIT}{_A_KG}{_IS}{METRES}")


def _moment(key: str, ways: str) -> Column:
    names = joined(ways, "mom moment")
    return Column(f"{key}_moment", "moment", names, soft=True, adds_up=True, follows=key)


_OF_WEIGHTS = (
    _MASS,
    _PER_LENGTH,
    Column("unit_mass", "mass", "unitweight unitwt masseach weighteach", "mass", soft=True),
    Column(
        "total_mass",
        "mass",
        "totalweight totalwt",
        "mass",
        soft=True,
        adds_up=True,
        follows="unit_mass",
    ),
    Column(
        "quantity",
        "count",
        "qty count pieces pcs nooff numberoff anzahl 数量 количество колво",
        soft=True,
    ),
    _TCG,
    _SHARED_VCG,
    Column(
        "fsm",
        "moment",
        "fsmt fsmom fsmoment freesurfacemoment freesurface totalfsm transversefsm",
        also="maxfsm 自由液面力矩",
        soft=True,
        adds_up=True,
    ),
    _moment("tcg", "t trans transverse"),
    _moment("vcg", "v vert vertical"),
)
_LCG_MOMENT = _moment("lcg", "l long longitudinal")
WEIGHTS = TableKind(
    [
        (
            _NAME._replace(required=True),
            *_OF_WEIGHTS,
            *(each._replace(required="place") for each in (_LCG, _X_MIN, _LCG_MOMENT)),
            _X_MAX,
        ),
        (
            _NAME._replace(also=f"{_NAME.also} strip section segment block"),
            *_OF_WEIGHTS,
            _LCG,
            _LCG_MOMENT,
            _X_MIN._replace(required=True, also=f"{_X_MIN.also} from start x1"),
            _X_MAX._replace(required=True, also=f"{_X_MAX.also} to end x2"),
        ),
    ],
    Matters(
        {
            "": rf"{_A_SURFACE}|mom|\bm[xyz]\b|момент|矩|\bt m\b|\btm\b|quant|\bqty|factor|margin|"
            r"conting|allowance|(?:weight|mass)(?! (?:group|code|class|no|id)\b)|"
            r"^(?!.*(?:fill|full)).*%|\b(?:t|kg|lt|tonnes)$",
            "quantity": r"^(?:n|number|units|amount|number of .*|no of .*)$",
            "tcg": r"\by\b|trans|tcg|off ?cent|port|stbd|starboard|\bcl\b",
        },
        of_weights,
    ),
    r"weight|lightship|mass|нагруз",
    keeps_totals=True,
)
HYDROSTATICS = TableKind(
    [
        (
            _DRAUGHT._replace(required=True),
            _DISPLACEMENT,
            Column(
                "volume",
                "volume",
                "vol volm ∇ 排水体积",
                also="displacedvolume объем объём",
                follows="displacement",
            ),
            Column(
                "lcb",
                "x",
                "xb 浮心纵向位置",
                required=True,
                turns=True,
                also="xc " + joined("longitudinal long", "centreofbuoyancy centerofbuoyancy"),
            ),
            Column(
                "lcf",
                "x",
                "lca xf 漂心纵向位置",
                also=joined("longitudinal long", "centreofflotation centerofflotation"),
            ),
            Column(
                "kb",
                "length",
                "vcb zb 浮心高度",
                also="zc " + joined("vertical vert", "centreofbuoyancy centerofbuoyancy"),
            ),
            Column(
                "kmt",
                "length",
                "km tkm 横稳心高",
                also="transversekm transversemetacentre transversemetacenter",
            ),
            Column(
                "kml",
                "length",
                "lkm 纵稳心高",
                also="longitudinalkm longitudinalmetacentre longitudinalmetacenter",
            ),
            Column("bmt", "length", "bm", also="transversemetacentricradius"),
            Column("bml", "length", also="longitudinalmetacentricradius"),
            Column(
                "mtc",
                "mtc",
                "mct mctc mtcm mct1cm mt1 mti 每厘米纵倾力矩",
                also="mtc1cm momenttotrim momenttochangetrim momenttochangetrim1cm momenttotrim1cm",
            ),
            Column("tpc", "tpc", "tpcm tpi 每厘米吃水吨数", also="tonnespercm tonnespercentimetre"),
            _TRIM,
        )
    ],
    Matters({"trim": rf"^(?:{_A_TRIM})", "": r"^(?:heel|list)\b"}),
    r"hydro|гидро",
)
_HEEL = "angle heelangle phi"
_FLOODING = "floodingangle floodangle downflooding downfloodingangle"
_FLOODING_ALSO = "angleofflooding angleofdownflooding dfangle 进水角 уголзаливания"
CROSS_CURVES = TableKind(
    [
        (
            *_BY_SIZE,
            Column("heel", "angle", _HEEL),
            Column("kn", "length", "lk", required="lever", also="gz"),
            Column(
                "assumed_kg",
                "length",
                "assumedvcg kgassumed vcgassumed poleheight",
                caption=True,
                soft=True,
                said_as=rf"{_NO_LIMIT}(?:{_A_KG}|\bv?c\.?g\.?|pole(?: height)?|"
                rf"cent\w+ of gravity){_IS}{METRES}",
            ),
            Column("flooding", "angle", _FLOODING, also=_FLOODING_ALSO),
            Column(
                "kn_at",
                "length",
                "kn lk gz heel angle heelangle angleofheel",
                required="lever",
                series="angle",
                bare=True,
            ),
            _SOFT_TRIM,
        )
    ],
    Matters({"trim": _A_TRIM, "flooding": r"flood", "kn": r"^\d", "": r"\bkn\b|assumed"}),
    r"cross|\bkn\b|pantok|панток",
)
FLOODING_ANGLES = TableKind(
    [
        (
            *_BY_SIZE,
            Column(
                "flooding", "angle", _FLOODING, required="angle", also=f"angle {_FLOODING_ALSO}"
            ),
            Column("flooding_at", "angle", f"trim {_FLOODING}", required="angle", series="trim"),
            _SOFT_TRIM,
        )
    ],
    Matters({"trim": _A_TRIM, "": r"flood"}),
    r"flood",
)
SECTIONS = TableKind(
    [
        (
            _STATION._replace(caption=True),
            _DRAUGHT._replace(names=f"{_DRAUGHT.names} z", required=True),
            Column("area", "area", "a sectionarea sectionalarea", required=True, also="площадь"),
        ),
        (
            _STATION,
            Column(
                "area_by_draught",
                "area",
                "draught draft t d z wl waterline area",
                required=True,
                series="length",
                bare=True,
            ),
        ),
        (
            _DRAUGHT._replace(names=f"{_DRAUGHT.names} z", required=True),
            Column("area_by_x", "area", "x", required=True, series="x", bare=True, frames=_FRAME),
        ),
    ],
    Matters({"area": r"."}),
    r"bonjean|section|бонжан",
)
ALLOWABLE_KG = TableKind(
    [
        (
            *_BY_DRAUGHT,
            Column(
                "kg",
                "length",
                "vcg maxkg maxvcg allowablekg allowablevcg maxallowablekg limitingkg kglimit "
                "许用重心高度",
                required=True,
                also="maximumkg maximumvcg maximumallowablekg permissiblekg limitkg",
            ),
            _SOFT_TRIM,
        )
    ],
    Matters({"": r"\b(?:kg|vcg)\b"}),
    r"\bkg\b|vcg|limit|allow",
)
LEAST_GM = TableKind(
    [
        (
            *_BY_DRAUGHT,
            Column(
                "gm",
                "length",
                "gmt " + joined("min minimum least required req limiting minrequired", "gm gmt"),
                required=True,
                also="gmmin gmreq gmrequired gmlimit",
            ),
            _SOFT_TRIM,
        )
    ],
    Matters({"": r"\bgmt?\b"}),
    r"\bgm\b|limit",
)
_SHEAR = "shear maxshear shearforce shearlimit sf maxsf swsf allowableshear"


def _signed_shear(key: str, signs: str) -> Column:
    names = f"{joined(_SHEAR, signs)} {joined(signs, _SHEAR)}"
    return Column(key, "mass", names, required="limit")


STRENGTH = TableKind(
    [
        (
            _STATION,
            Column("shear", "mass", _SHEAR, required="limit"),
            _signed_shear("shear_positive", "positive pos"),
            _signed_shear("shear_negative", "negative neg min"),
            Column(
                "bending",
                "moment",
                "maxbending bendingmoment bm maxbm swbm allowablebending",
                "limit",
            ),
            Column(
                "hogging",
                "moment",
                "maxhogging hog bmhog bmhogging hogginglimit hoggingmoment",
                "limit",
            ),
            Column(
                "sagging",
                "moment",
                "maxsagging sag bmsag bmsagging sagginglimit saggingmoment",
                "limit",
            ),
        )
    ],
    Matters(
        {"": r"^(?!.*(?:harbou?r|\bport\b)).*(?:shear|bend|hog|sag|mom|\b(?:sw)?(?:sf|bm)\b)"},
        of_strength,
    ),
    r"strength|shear|bending",
)
OPENINGS = TableKind(
    [
        (
            Column("name", "text", "opening description", required=True),
            Column("x", "x", "lcg long", required=True, frames=_FRAME),
            Column("y", "y", "tcg trans", required=True),
            Column("z", "length", "vcg vert height", required=True),
        )
    ],
    named=r"opening|flood",
)
WINDAGE = TableKind(
    [
        (
            *_BY_DRAUGHT,
            Column("area", "area", "windagearea lateralarea projectedarea windarea", required=True),
            Column("centre", "length", "center centroid vca centreofarea centerofarea z", True),
        )
    ],
    named=r"wind",
)
FRAMES = TableKind(
    [
        (
            Column("frame", "count", f"{_FRAME} frameno framenumber fromframe", required=True),
            Column("x", "x", "position pos location distance dist", required="place"),
            Column("spacing", "length", "framespacing шпация 肋距", required="place"),
        )
    ],
    named=r"frame",
)
