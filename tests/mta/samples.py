"""The files in docs/examples as mail, and what a recipe must make of them."""
from support.mail import DF04_15, HEAD, ROOT, leaves, part, texts

FOLDER = ROOT / "docs/examples"
LISTING = "Özdemir       Düsseldorf      310,25\n"
LINES = {"bs2000.eml": "  Volumes written:  [PUB001] [PUB002]\n", "listing.eml": LISTING, "SYSLST": LISTING,
         "orders.csv": "Maßband;München;7,00 €\n"}
FROM_THE_OFFICE, READY_FOR_THE_HOST = {"orders.csv"}, {"listing.eml", "SYSLST"}


def each(case):
    """Gives each sample's name and message. A file becomes an attachment."""
    case.assertCountEqual([path.name for path in FOLDER.iterdir()], LINES)
    for name in LINES:
        data = (FOLDER / name).read_bytes()
        yield name, data if name.endswith(".eml") else HEAD + part(data, None, kind=f"application/x-file; name={name}")


def payloads(message):
    return [leaf.get_payload(decode=True) for leaf in leaves(message)]


def check(case, name, message, out, label, unchanged):
    if name in unchanged:
        case.assertEqual(payloads(out), payloads(message), name)
    else:
        ((found, text),) = texts(out)
        case.assertEqual(found, label, name)
        case.assertIn(LINES[name], text)


def assert_decoded(case, deliver):
    """`deliver` takes a message through the recipe, and returns what arrives."""
    for name, message in each(case):
        check(case, name, message, deliver(message), "utf-8", FROM_THE_OFFICE)


def assert_readable(case, deliver):
    """For Fujitsu's mail reader, where ASCII keeps its label."""
    for name, message in each(case):
        (leaf,) = leaves(deliver(message))
        case.assertIn(LINES[name].replace("€", "EUR").encode("latin-1").strip(), leaf.get_payload(decode=True), name)


def assert_encoded(case, deliver):
    for name, message in each(case):
        check(case, name, message, deliver(message), DF04_15, READY_FOR_THE_HOST)
