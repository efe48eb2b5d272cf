"""What a header says that its column holds, and in which unit."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from .measures import size_of
from .records import CONSTANT_RATE, OTHER_LAWS, Cell, Role

SEARCHED_ROWS, _SEARCHED_CELLS = 100, 60  # for the header
LOOSE = 1000  # the rank of a header that only contains a known word

# The likeliest name first: of several such columns, only one names the parts.
_SYNONYMS = {
    Role.NAME: "name, part name, component name, item name, names, part, parts, component, components, item, items, "
    "element, block, equipment, device, module, assembly, lru, designation, bezeichnung, benennung, bauteil, "
    "komponente, nom, composant, nombre, componente, nome, nazwa, наименование, название, элемент, компонент, назва, "
    "найменування, елемент, 名称, reference, ref, refdes, ref des, designator, designators, reference designator, "
    "tag, part number, part no, partno, p/n, pn, mpn, item number, item no, id, part id, item id, code, article, "
    "type, pos, position, line, row, index, no, nr, number, #",
    Role.QUANTITY: "quantity, qty, qnty, quant, count, number of units, no of units, number of parts, number of items, "
    "number of components, # of units, # of parts, "
    "number used, no used, no off, num, n, pcs, pieces, anzahl, menge, stück, stk, stückzahl, quantité, qté, "
    "cantidad, quantità, quantidade, aantal, antal, ilość, количество, кол во, кол, кількість, 数量",
    Role.RATE: "failure rate, failure rates, fail rate, failurerate, rate, rate of failure, failures, hazard rate, fr, "
    "λ, λp, λ p, lambda, ausfallrate, taux de défaillance, tasa de fallos, tasso di guasto, интенсивность отказов, "
    "інтенсивність відмов, 失效率, 故障率",
    Role.MTBF: "mtbf, mtbf/mttf, mttf/mtbf, m t b f, mean time between failures, mean time between failure, "
    "наработка на отказ",
    Role.MTTF: "mttf, m t t f, mean time to failure, mean time to fail, наработка до отказа",
    Role.MTTR: "mttr, m t t r, mean time to repair, repair time, mean repair time, reparaturzeit, время восстановления",
    Role.UNIT: "unit, units, uom, rate unit, failure rate unit, failure rate units, mtbf unit, einheit, unité",
    Role.COST: "cost, price, costs, preis, kosten, stückpreis, einzelpreis, prix, coût, precio, coste, prezzo, cena, "
    "цена, стоимость, ціна, вартість, 单价",
    Role.WEIGHT: "weight, mass, wt, gewicht, masse, poids, peso, вес, масса, маса, вага, 重量",
    Role.DESCRIPTION: "description, part description, item description, desc, beschreibung, описание",
    Role.SOURCE: "source, data source, quelle, источник",
    Role.LAW: "law, distribution",
    **{role: f"{role}, {role.label.lower()}, weibull {role}" for role in OTHER_LAWS},
}
_KNOWN = {
    word: (role, rank) for role, words in _SYNONYMS.items() for rank, word in enumerate(words.split(", "))
}  # fmt: skip
_KNOWN["amount"] = Role.QUANTITY, LOOSE  # beside a quantity it is a sum of money
_INSIDE = re.compile(r"\b(failure rate|lambda|mtbf|mttf|mttr|qty|quantity|name)\b|\b(λ)")
_OF_ONE = re.compile(r"^(?:unit|part|component|item) | (?:ea|value)$")
_EACH = re.compile(r"(?:\bper |/ ?)(?:unit|piece|part|item|component|device)\b|\beach\b")
_OF_MANY = re.compile(r"\b(?:total|sum|subtotal|ext|extended|overall|system|cumulative|gesamt\w*)\b|∑")
_PRODUCT = re.compile(r"\b(?:n|qty|quantity) ?(?:x |[×*·] ?)[^\W\d]|(?: x |[×*·] ?)(?:n|qty|quantity)\b")
_ABOUT_IT = re.compile(
    r"\b(?:source|basis|notes?|target|goal|required|share|stock|spares?|order|repair|manufacturer|supplier|vendor)\b"
)
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_CONDITIONS = re.compile(r"(?:\bat |@ ?)?-?\d+ ?°? ?c\b")
_SCALING = re.compile(r"\d|\b(?:k|m|kilo|mega|thousands?|millions?|billions?|mio|per|cycles?|km)\b|[%/]")
_RAISED = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+")


class Meaning(NamedTuple):
    role: Role = Role.IGNORE
    unit: str = ""
    rank: int = 0  # among the columns of one role, the lowest is the likeliest


def header_score(row: Sequence[Cell]) -> int:
    """How much a row looks like the header; 0 if not at all."""
    filled = [cell for cell in row if cell != ""][:_SEARCHED_CELLS]
    roles = {meaning(cell).role for cell in filled if isinstance(cell, str)} - {Role.IGNORE}
    figures = sum(not isinstance(cell, str) or cell[0].isdigit() for cell in filled)
    lives = not roles.isdisjoint((*CONSTANT_RATE, Role.LAW))
    return max(0, len(roles) + 2 * lives - 2 * figures) if len(filled) > 1 else 0


def folded(text: str) -> str:
    text = _RAISED.sub(lambda raised: f"^{raised[0]}", text.replace("Σ", "∑"))
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("−", "-").split())


@lru_cache(4096)
def meaning(header: str) -> Meaning:
    if not header or len(header) > 200 or header[0].isdigit():
        return Meaning()
    if header.casefold().startswith("resource:"):
        return Meaning(Role.RESOURCE)
    found = _meaning(folded(header))
    return (
        found
        if found.role != Role.IGNORE
        else _meaning(folded(re.sub("(?<=[a-zF])(?=[A-Z][a-z]|FIT|FPMH)", " ", header)))
    )


def _meaning(text: str) -> Meaning:
    text = _EACH.sub(" ", _CONDITIONS.sub(" ", text.replace("_", " "))).replace("failures in time", "fit")
    if _PRODUCT.search(text) or (_OF_MANY.search(text) and not re.search("qty|quantity", text)):
        return Meaning()
    words, unit, asides = _split(text)
    words = " ".join(re.sub(r"[-.:,*?]", " ", words).split())
    size = size_of(unit)
    if size and size.power < 0 and words in ("", "unit", "part", "value"):
        role, rank = Role.RATE, 0
    elif known := _KNOWN.get(words) or _KNOWN.get(_OF_ONE.sub("", words)):
        role, rank = known
    else:
        role, rank, asides = _loosely(words, unit), LOOSE, f"{asides} {words}"
    if not role.power:
        return Meaning(role, asides.strip() if role in (Role.COST, Role.WEIGHT) else "%" * ("%" in text), rank)
    # "MTBF in thousands (h)": a factor that was not understood must not be passed over. "MTBF min" is a minimum.
    doubtful = _SCALING.search(asides) or (unit == "min" and role is not Role.MTTR)
    return Meaning(role, "" if doubtful else unit, rank)


def _loosely(words: str, unit: str) -> Role:
    if _ABOUT_IT.search(words):
        return Role.IGNORE
    if inside := _INSIDE.search(words):
        return _KNOWN[inside[0]][0]
    return Role.RATE if unit in ("fit", "fits", "fpmh") else Role.IGNORE


def _split(text: str) -> tuple[str, str, str]:
    """The words, the unit of time or rate, and whatever else stands in brackets."""
    asides = [aside.strip() for aside in _BRACKETS.findall(text)]
    words = _BRACKETS.sub(" ", text).strip(" :*")
    for aside in asides:
        if size_of(unit := aside.removeprefix("in ").strip(" ,")):
            return words, unit, " ".join(other for other in asides if other is not aside)
    if words in _KNOWN:
        return words, "", " ".join(asides)
    # The longest ending that is a unit: "failure rate per million hours", "MTBF/h", "λ, 1/h".
    for start in re.finditer(r"^|(?<=[ ,/-])|(?=/)", words):
        head, tail = words[: start.start()].rstrip(" ,-"), words[start.start() :].strip()
        size = size_of(tail) if len(tail) > 1 or tail == "h" else None  # the d of "MTTF d" is no day
        if size and not (size.power < 0 and re.search(r"mt[bt][fr]|time", head)):
            return re.sub(r" in$|/$", "", head), tail, " ".join(asides)
    first, _, rest = words.partition(" ")
    if first in ("fit", "fits", "fpmh"):  # "FIT rate"
        return rest, first, " ".join(asides)
    plain = re.fullmatch(r"(.*?),? (?:in )?(kg|g|lbs?|usd|eur|gbp|chf|[$€£])", words)
    return (plain[1], "", plain[2]) if plain else (words, "", " ".join(asides))
