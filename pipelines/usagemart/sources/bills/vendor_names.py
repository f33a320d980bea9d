"""Vendors' names. One in a file's name, title or cells can raise a doubt, and decides nothing."""

import re
from collections.abc import Iterable
from functools import lru_cache

from usagemart.sources import VENDORS

# Each vendor as the facts spell it, with what else people call it.
KNOWN: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(VENDORS, ()),
    **dict.fromkeys(re.findall(r"\w+", "cloudflare databricks datadog digitalocean hetzner"), ()),
    **dict.fromkeys(re.findall(r"\w+", "heroku mistral mongodb openrouter snowflake vercel"), ()),
    "anthropic": ("claude",),
    "aws": ("amazon",),
    "github": ("copilot",),
    "google cloud": ("google", "gcp"),
    "microsoft": ("azure",),
    "openai": ("chatgpt",),
    "oracle": ("oci",),
}
# Other names that bills and sections give a vendor. Under either, its cost counts once.
SAME_VENDOR = {
    "amazon web services": "aws",
    "azure": "microsoft",
    "microsoft azure": "microsoft",
    "gcp": "google cloud",
    "google": "google cloud",
    "oci": "oracle",
    "claude": "anthropic",
}
LEGAL_FORMS = (
    "inc incorporated corp corporation co company llc llp lp ltd limited plc pbc opco pte pty "
    "gmbh ag sa sas sarl srl bv nv ab oy com io"
)
LEGAL_FORM = re.compile(rf"(?<=\w)(\W+({'|'.join(LEGAL_FORMS.split())}))+\W*$")
# What any vendor's file may be called.
COMMON_WORDS = frozenset(
    re.findall(
        r"\w+",
        """
        csv tsv txt json jsonl ndjson parquet xlsx xlsm xls ods zip
        account accounts activity all amended and annual api archive bill billing bills book charge
        charges cloud copy corrected cost costs credit current daily data detail detailed details
        document download downloads draft expense expenses export exports fee fees file files final
        fixed for from history inv invoice invoices items last late latest line month monthly new
        next note old overview part payment payments period previous prod production quarter
        quarterly receipt receipts report reports revised sales service services sheet spend staging
        statement statements subscription summary table tax team test the this total transactions
        untitled update updated usage vat vendor week weekly year yearly your
        abrechnung rechnung rechnungen kopie facture factures factura facturas fattura factuur
        corp corporation company gmbh inc limited llc ltd pbc plc
        jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july
        august september october november december
        januar februar märz maerz mai juni juli okt oktober dez dezember janvier février mars avril
        juin juillet août septembre octobre novembre décembre enero febrero marzo abril mayo junio
        julio agosto septiembre octubre noviembre diciembre
        """,
    )
)


def vendor_key(name: str) -> str:
    """Drop what does not tell vendors apart: Twilio, Inc. is twilio, and Open AI is openai."""
    name = re.sub(r"\b(\w)\.", r"\1", name.casefold())
    return re.sub(r"[\s_.,'’®™()/&-]", "", LEGAL_FORM.sub("", name)) or name


@lru_cache(maxsize=4096)
def usual_name(vendor: str) -> str:
    """Return one name for all of a vendor's spellings. For a known vendor it is the facts'."""
    usual = {name: name for name in KNOWN} | SAME_VENDOR
    key = vendor_key(vendor)
    return next((usual[name] for name in usual if vendor_key(name) == key), key)


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """Split at all but letters, and within CamelCase."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return tuple(re.findall(r"[^\W\d_]+", spaced.casefold()))


def own_words(text: str) -> list[str]:
    """Return the words that could be a name: no month, no id, and no word such as `invoice`."""
    without_ids = re.sub(r"(?i)[^\W_]*\d[a-z]+\d[^\W_]*", " ", text)
    return [word for word in words(without_ids) if len(word) > 2 and word not in COMMON_WORDS]


def mentions(text: str, name: str) -> bool:
    """Say whether a name is in a text as whole words: `OpenAI` is in `open-ai_2026.csv`."""
    return "".join(words(name)) in _phrases(text)


def resembles(text: str, names: Iterable[str]) -> bool:
    """Say whether a text has any part of these names, as `acmecorp.csv` has of `Acme Cloud`."""
    joined = "".join(words(text))
    return any(
        mentions(text, name)
        or name.casefold() == text.casefold()
        or any(w in joined if len(w) > 3 else w in words(text) for w in own_words(name))
        for name in names
    )


@lru_cache(maxsize=256)
def known_as(name: str) -> str | None:
    """Return the known vendor that a name stands for."""
    return next(
        (v for v, others in KNOWN.items() if any(mentions(name, n) for n in (v, *others))), None
    )


def all_names(*names: str) -> list[str]:
    """Add to a vendor's names the others that it is known by."""
    known = dict.fromkeys(filter(None, map(known_as, names)))
    return [*names, *(name for vendor in known for name in (vendor, *KNOWN[vendor]))]


@lru_cache(maxsize=256)
def _phrases(text: str) -> frozenset[str]:
    found = words(text)
    return frozenset(
        "".join(found[n : n + size]) for n in range(len(found)) for size in range(1, 6)
    )
