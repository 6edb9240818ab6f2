"""Run by test_install.py on the installed typelib: values that outlive what they came from, and the GTypes."""
import gc
import tempfile

import gi

gi.require_version("GMime", "3.0")
gi.require_version("Bs2mime", "1.0")
from gi.repository import Bs2mime, Gio, GLib, GMime  # noqa: E402

GMime.init()
MESSAGE = (b"Message-ID: <7@host>\nContent-Type: multipart/mixed; boundary=b\n\n"
           b"--b\nContent-Type: text/plain; charset=EDF03; name=A\n\n\xC2\x43\x99\x15\n"
           b"--b\nContent-Type: text/plain; charset=EDF03\n\n\xC8\x89\x15\n--b--\n")
reports = []
options = Bs2mime.Options()
options.set("edits", "true")
options.set_report_func(lambda report: reports.append(report) or True)
message = Bs2mime.parse_stream(GMime.StreamMem.new_with_buffer(MESSAGE), options)

report = reports.pop()
assert (report.get_message_id(), report.get_version()) == ("7@host", Bs2mime.get_version())
assert report.get_time().get_year() > 2000
assert [(edit.offset, edit.size) for edit in report.get_edits()] == [(MESSAGE.index(b"--b"), -1)]
(kept, converted), warning = report.get_parts(), report.get_warning(0)
del report
gc.collect()

hint, reading = kept.get_hint(), converted.get_reading()
assert (kept.get_action(), kept.get_cause(), kept.get_filename()) == (Bs2mime.PartAction.KEEP, "undefined-byte", "A")
walker = GMime.PartIter.new(message)
assert walker.jump_to(converted.get_path()) and walker.get_current().get_text() == "Hi\n"
assert warning.get_causes() == ["undefined-byte"]
del kept, converted, warning
gc.collect()
assert (hint.get_settings(), hint.get_next()) == ({"fallback": "OSD_EBCDIC_DF04_15"}, None)
assert (reading.get_records(), reading.get_certainty(), reading.get_rivals()) == ("lines", Bs2mime.Certainty.TOLD, [])

KINDS = "Action Certainty Edit Error Hint OptionFlags Options Part PartAction Reading Report Rule Rules Warning"
for kind in KINDS.split():
    assert getattr(Bs2mime, kind).__gtype__.name == "Bs2mime" + kind
assert Bs2mime.check_version(Bs2mime.MAJOR_VERSION, Bs2mime.MINOR_VERSION, Bs2mime.MICRO_VERSION)
assert (options.get("on-error"), options.get_all()) == ("keep", ["edits=true"])
assert "expect" in Bs2mime.list_options() and Bs2mime.option_get_flags("expect") == Bs2mime.OptionFlags.IS_LIST
assert "EDF03" in Bs2mime.list_aliases("OSD_EBCDIC_DF03_IRV") and "EDF03DRV" in Bs2mime.list_charsets()

with tempfile.NamedTemporaryFile("w") as file:
    print("[one]\nmessage-id = 7@host\nrecipient = a@*\naction = pass", file=file, flush=True)
    rules = Bs2mime.Rules.load(file.name)
rule, other = rules.match(None, None, ["a@b", "c@d"], GLib.Bytes(MESSAGE))
options.set_rules(rules)
options.set_envelope(None, None, ["a@b"])
del rules
gc.collect()
assert (rule.get_name(), rule.get("action"), other.get_name(), rule.agrees(other)) == ("one", "pass", "default", False)
Bs2mime.parse_message(GMime.Parser.new_with_stream(GMime.StreamMem.new_with_buffer(MESSAGE)), options)
assert (reports[-1].get_rule().get_name(), reports[-1].is_changed()) == ("one", False)

cancellable = Gio.Cancellable()
options.set_cancellable(cancellable)
cancellable.cancel()
try:
    Bs2mime.recognise(GMime.StreamMem.new_with_buffer(MESSAGE), options)
except GLib.Error as error:
    if error.matches(Gio.io_error_quark(), Gio.IOErrorEnum.CANCELLED):
        print("done")
