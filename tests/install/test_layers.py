"""The check on includes that `make lint` runs."""
import shutil

import layers
from support.mail import ROOT, Case


class Layers(Case):
    def test_it_names_a_forbidden_include_a_circle_and_a_new_folder(self):
        for folder in "src", "filters", "docs":
            shutil.copytree(ROOT / folder, self.tmp / folder)
        self.assertEqual(layers.problems(self.tmp), [])
        self.file("src/mime/more.c", b'#include "charset/builtin.h"\n')
        self.file("src/message/plan/plan.c", b'#include "message/planner.h"\n')
        self.file("src/other/new.c", b"")
        self.assertRegex("\n".join(layers.problems(self.tmp)),
                         "^mime/more.c: may not include charset/builtin.h\nother/new.c: .*\n.*each other: .*planner")

    def test_it_sees_a_circle_through_a_subfolder_and_an_option_in_a_sentence(self):
        for folder in "src", "filters", "docs":
            shutil.copytree(ROOT / folder, self.tmp / folder)
        self.file("src/mailbox/run/more.c", b'#include "mailbox/mbox/mbox.h"\n')
        self.file("src/report/more.c", b'char *hint = "(try --detect)";\n')
        self.assertRegex("\n".join(layers.problems(self.tmp)),
                         "^report/more.c: it types an option.*\nthese use each other: .*mailbox/run/")
