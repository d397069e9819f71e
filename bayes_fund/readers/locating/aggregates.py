"""Names that publishers list among countries: regions, groups, former states and parts of states."""

import re

from bayes_fund.readers.locating.names import misspelt
from bayes_fund.readers.words import words

CODES = frozenset(
    words(
        # The World Bank's
        "AFE AFW ARB CEB CSS EAP EAR EAS ECA ECS EMU EUU FCS HIC HPC IBD IBT IDA IDB IDX INX LAC "
        "LCN LDC LIC LMC LMY LTE MEA MIC MNA NAC OED OSS PRE PSS PST SSF SST TEA TEC TLA TMN TSA "
        "TSS UMC NOC OEC 1A 1W 4E 7E 8S B8 F1 OE S1 S2 S3 S4 T2 T3 T4 T5 T6 T7 V1 V2 V3 V4 XC XD XE "
        "XF XG XH XI XJ XL XM XN XO XP XQ XT XU XY Z4 Z7 ZF ZG ZH ZI ZJ ZQ ZT "
        # FUND's and other models'
        "WEU JPK ANZ EEU FSU MDE CAM LAM SAS SEA CHI SSA SIS AFR CPA PAO PAS REF ROW EUR CHA OAS NEU "
        "CAZ "
        # Eurostat's and the OECD's
        "W WXOECD OTO OTF NMEC DAE OOP FX DEW "
        # Former states
        "SUN CSK YUG SCG ANT DDR YMD"
    ).split()
)
# One of these words makes a name a group.
GROUP_WORDS = re.compile(
    r"\b(world|global|total|tot|sum|wld|income|oecd\w?|eu ?\d*|ea ?\d*|eea ?\d*|efta|g ?\d\d?[a-z]*|"
    r"euro|eurozone|european|ida|ibrd|small states|dividend|countries|economies|regions?|groups?|"
    r"areas|members?|not classified|fragile|r\d+\w*|owid|asian?|europe|oceania|caribbean|"
    r"middle east|sub ?saharan?|developed|developing|emerging|advanced|dependencies|other|rest|"
    r"aggregates?|average|excluding|excl|union|community|association|organi[sz]ation|league|"
    r"commonwealth|agreement|cooperation|council|commission|nations|offshoots|arab states|"
    r"independent states|ldcs?|lldcs?|sids|asean|brics?|brii?cs|opec|nato|apec|cis|mena|gcc|nafta|"
    r"usmca|mercosur|ecowas|sadc|caricom|annex|former|metropolitan|international|unallocated|"
    r"initiative|alliance|territories|trade area|ece|eca|eclac|escap|escwa|unfpa|unicef|who|"
    r"unspecified|monde|mundo|welt|europa|asie|afrique|amerique)\b"
    r"| (wb|un|who|fao|ilo|imf|iea|eia|ei|bp|gcp|mpd|sdg|unsd|maddison)$"
)
# A name of nothing but these is a part of the world.
GEOGRAPHY = re.compile(
    r"((north|south|east|west)(ern)?|(north|south)(east|west)(ern)?|central|middle|latin|"
    r"africa|americas?|pacific|hemisphere|sahara|arctic|balkans?|baltics?|nordics?|sahel|horn|"
    r"melanesia|polynesia|micronesia|australasia|eurasia|scandinavia|benelux|caucasus|"
    r"australia|new|zealand|and|the|of| )+"
)
FORMER_OR_PART = re.compile(
    r"ussr|u s s r|soviet union|(sfr |fr |socialist federal republic of )?yugoslav(ia)?( sfr| fr)?|"
    r"czechoslovakia|serbia (and )?montenegro|netherlands antilles|belgium luxembourg|"
    r"(east|west) germany|german democratic republic|germany (east|west|fr|nl)|.* former|de tot|"
    r"(north|south|democratic) yemen|yemen (arab|ar rp|people s|democratic|dem)\b.*|"
    r"people s (democratic )?republic of yemen|(north|south) viet ?nam|ethiopia (pdr|and eritrea)|"
    r"pacific islands trust territory|austria hungary|.*\bzanzibar|somaliland|north(ern)? cyprus|"
    r"akrotiri and dhekelia|abkhazia|south ossetia|transnistria|nagorno karabakh|svalbard|"
    r"bonaire.*|saba|sint eustatius|wallis and futuna.*|saint helena .*|turks and caicos|"
    r"cocos islands|wake island|johnston island|midway islands|pitcairn islands?"
)


def is_former(name: str) -> bool:
    """Or a part of a state."""
    return bool(FORMER_OR_PART.fullmatch(words(name)))


def is_aggregate(name: str) -> bool:
    """For a name that is no country's. One that misses a country's by a slip is not an aggregate."""
    plain = words(name)
    if plain in CODES or is_former(name) or GEOGRAPHY.fullmatch(plain):
        return True
    if "|" in name or re.fullmatch(
        r"[A-Z]+\d+[A-Z\d_]*", name
    ):  # a model's region, or a code as EA17
        return not misspelt(name.rpartition("|")[2])
    return bool(GROUP_WORDS.search(plain) or plain.startswith("africa ")) and not misspelt(name)
