"""What a header says that its column holds, and in which unit."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from .measures import size_of
from .records import CONSTANT_RATE, OTHER_LAWS, Cell, Role

SEARCHED_ROWS = 100  # for the header
# The likeliest name first: of several such columns, only one names the parts.
_SYNONYMS = {
    Role.NAME: "name, part name, component name, item name, names, part, parts, component, components, item, items, "
    "element, block, equipment, device, module, assembly, lru, designation, bezeichnung, benennung, bauteil, "
    "komponente, nom, composant, nombre, componente, nome, nazwa, наименование, название, элемент, компонент, назва, "
    "найменування, елемент, 名称, reference, ref, refdes, ref des, designator, designators, reference designator, "
    "tag, part number, part no, partno, p/n, pn, mpn, item number, item no, id, part id, item id, code, article, "
    "type, pos, position, line, row, index, no, nr, number, #",
    Role.QUANTITY: "quantity, qty, qnty, quant, count, number of units, no of units, number of parts, number of items, "
    "number used, no used, no off, num, n, pcs, pieces, amount, anzahl, menge, stück, stk, stückzahl, quantité, qté, "
    "cantidad, quantità, quantidade, aantal, antal, ilość, количество, кол во, кол, кількість, 数量",
    Role.RATE: "failure rate, failure rates, fail rate, failurerate, rate, rate of failure, failures, hazard rate, fr, "
    "λ, λp, λ p, lambda, ausfallrate, taux de défaillance, tasa de fallos, tasso di guasto, интенсивность отказов, "
    "інтенсивність відмов, 失效率, 故障率",
    Role.MTBF: "mtbf, m t b f, mean time between failures, mean time between failure, наработка на отказ",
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
_INSIDE = re.compile(r"\b(failure rate|lambda|mtbf|mttf|mttr|qty|quantity|name)\b|\b(λ)")
_OF_ONE = re.compile(r"^(?:unit|part|component|item) | (?:each|ea|(?:per |/ ?)(?:unit|piece|part|item)|value)$")
_OF_MANY = re.compile(
    r"\b(?:total|sum|subtotal|ext|extended|overall|system|cumulative|gesamt\w*)\b|[σ∑]|\b(?:n|qty) ?[x×*·]"
)
_ABOUT_IT = re.compile(r"\b(?:source|basis|notes?|target|goal|required|share|stock|spares?|order|repair|%)(?!\w)")
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_CONDITIONS = re.compile(r"(?:\bat |@ ?)?-?\d+ ?°? ?c\b")
_SCALING = re.compile(r"\d|\b(?:k|m|kilo|mega|thousands?|millions?|billions?|mio|per|cycles?|km)\b|[%/]")
_RAISED = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+")


class Meaning(NamedTuple):
    role: Role = Role.IGNORE
    unit: str = ""
    rank: int = 0  # among the columns of one role, the lowest is the likeliest


LOOSE = 1000  # the rank of a header that only contains a known word


def header_score(row: Sequence[Cell]) -> int:
    """How much a row looks like the header; 0 if not at all."""
    filled = [cell for cell in row if cell != ""]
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
    text = _CONDITIONS.sub(" ", text.replace("_", " "))
    if _OF_MANY.search(text) and "qty" not in text and "quantity" not in text:
        return Meaning()
    words, unit, asides = _split(text)
    words = " ".join(re.sub(r"[-.:,*?]", " ", words).split())
    known = _KNOWN.get(words) or _KNOWN.get(_OF_ONE.sub("", words))
    size = size_of(unit)
    if size and size.power < 0 and words in ("", "unit", "part", "value"):
        known = Role.RATE, 0
    if (
        known is None
        and not _ABOUT_IT.search(words)
        and not re.search(r"[x×*·] ?(?:λ|qty|quantity)|(?:qty|quantity) ?[x×*·]", text)
    ):
        if inside := _INSIDE.search(words):
            known, asides = (_KNOWN[inside[0]][0], LOOSE), f"{asides} {words}"
        elif size and size.power < 0 and re.fullmatch("fits?|fpmh", unit):
            known, asides = (Role.RATE, LOOSE), f"{asides} {words}"
    if known is None:
        return Meaning()
    role, rank = known
    if not role.power:
        return Meaning(role, asides.strip() if role in (Role.COST, Role.WEIGHT) else "%" * ("%" in text), rank)
    # "MTBF in thousands (h)": a factor that was not understood must not be passed over.
    return Meaning(role, "" if _SCALING.search(_OF_ONE.sub("", f" {asides.strip()}")) else unit, rank)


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
        head, tail = words[: start.start()].rstrip(" ,-"), words[start.start() :]
        size = size_of(tail)
        if size and not (size.power < 0 and re.search(r"mt[bt][fr]|time", head)):
            return re.sub(r" in$|/$", "", head), tail, " ".join(asides)
    first, _, rest = words.partition(" ")
    if first in ("fit", "fits", "fpmh"):  # "FIT rate"
        return rest, first, " ".join(asides)
    plain = re.fullmatch(r"(.*?),? (?:in )?(kg|g|lbs?|usd|eur|gbp|chf|[$€£])", words)
    return (plain[1], "", plain[2]) if plain else (words, "", " ".join(asides))
