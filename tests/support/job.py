"""A job's mail: a listing and a data file, which need different settings; and a way to try rules on it."""
import io
import json
import zipfile

from support.host import stored
from support.mail import HEAD, Case, multipart, part

ROWS = [f"{4711 + n}  {name:<12}{n * 37 % 100:>4} pieces in stock" for n, name in enumerate(
    "bolts nuts washers screws rivets springs hinges pins clamps hooks".split() * 3)]
CONTROLS = ("1" + " " * 9 + "0" + " " * 4) * 2
LISTING = stored([control + row for control, row in zip(CONTROLS, ROWS)], layout="fixed:133")
PRINTED = "".join({"1": "\f", "0": "\n", " ": ""}[control] + row + "\n" for control, row in zip(CONTROLS, ROWS))
ORDERS = "".join(f"{n * 7:5};{row[6:13].strip()};open order\n" for n, row in enumerate(ROWS))
DATA = stored(ORDERS.splitlines())


def zipped(members, method=zipfile.ZIP_DEFLATED):
    """For names that no file can have, and where no program may be run."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return packed.getvalue()


def attached(data, name):
    return part(data, None, kind=f'application/octet-stream; name="{name}"')


JOB = (HEAD + b"Subject: job 4711\nMessage-ID: <1@bs2000.example>\n"
       + multipart(attached(LISTING, "L.STOCK"), attached(DATA, "orders.csv")))
REST = "[everything else]\naction = decode\ndetect = true\n"


class RulesCase(Case):
    def config(self, rules):
        return "--config", self.file("rules", rules.encode())

    def ruled(self, rules, command, message, *options, **more):
        return self.convert(command, message, *self.config(rules), *options, **more)

    def inspect(self, rules, message, *options):
        return json.loads(self.ruled(rules, "inspect", message, "--json", *options))
