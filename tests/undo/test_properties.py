"""For any mail in any container: restore gives the same bytes, and verify passes only a true copy."""
import gzip
import os
import re
import shutil

from support.mail import Case
from support.random_mail import CONTAINERS, RandomMail, contents

SEEDS = range(*map(int, os.environ.get("SEEDS", "0 280").split()))

# What a result says of itself is no content.
TRACE = re.compile(rb"^X-(?:MIME-Autoconverted|Bs2mime-Reading):.*\n(?:[ \t].*\n)*", re.M)


class Properties(Case):
    def change_a_byte(self, mail, root):
        path = root if root.is_file() else mail.choice(sorted(file for file in root.rglob("*") if file.is_file()))
        is_packed = path.read_bytes().startswith(b"\x1f\x8b")
        data = bytearray(contents(path)["."])
        traces = {at for match in TRACE.finditer(data) for at in range(*match.span())}
        at = mail.choice([at for at in range(len(data)) if at not in traces])
        data[at] ^= 1 << mail.randrange(8)
        path.write_bytes(gzip.compress(data) if is_packed else data)
        return path.name, data[max(0, at - 40):at + 9]

    def try_seed(self, seed, home):
        mail = RandomMail(seed)
        old, new, bad, kept = (home / name for name in ("old", "new", "bad", "kept"))
        kind = mail.container(CONTAINERS[seed % len(CONTAINERS)], old)
        command = mail.choice(("decode", "decode", "encode"))
        words = command, "-q", *kind, *mail.options(command)
        before = contents(old)
        kept.mkdir()
        if self.bs2mime(*words, "--backup-dir", kept, "-o", new, old, status=None).returncode == 64:
            return False
        self.bs2mime("verify", old, new)

        self.program("cp", "-a", new, bad)
        change = self.change_a_byte(mail, bad)
        self.assertEqual(self.bs2mime("verify", old, bad, status=None).returncode, 1, (words, change))

        is_changed = contents(new) != before
        place = mail.choice((["--in-place"], ["-o", home / "back"]))
        self.assertEqual(self.bs2mime("restore", *kind, "--backup-dir", kept, *place, new).stderr, b"")
        self.assertEqual(contents(new if len(place) == 1 else home / "back"), before, words)

        self.bs2mime(*words, "-o", home / "plain", old)
        self.bs2mime("verify", old, home / "plain")
        return is_changed

    def test_random_mail_comes_back_and_is_proved(self):
        changed = 0
        for seed in SEEDS:
            with self.subTest(seed=seed):
                (self.tmp / str(seed)).mkdir()
                changed += self.try_seed(seed, self.tmp / str(seed))
                shutil.rmtree(self.tmp / str(seed))
        self.assertGreater(changed, len(SEEDS) // 2)
