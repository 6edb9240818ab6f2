"""Real mail servers, set up from the recipes in docs/gateways.md. For tests/support/sandbox only.

Each hands its mail to a port of Postfix that has no milter, which delivers into one Maildir.
"""
import contextlib
import os
import shutil
import socket
import subprocess
from pathlib import Path

from support.mail import BUILD, ROOT, example, wait_until

PLAIN, POSTFIX, SENDMAIL, EXIM, SENDER, SMALL = range(2500, 2506)
HOME = Path("/run/mail")
INBOX = HOME / "inbox/new"
FAILURES = "exit 64", "exit 65", "exit 75", "exit 78", "exit 127", "kill -KILL $$"

MAIN_CF = f"""
compatibility_level = 3.6
queue_directory = {HOME}/postfix
data_directory = {HOME}/postfix-data
maillog_file = {HOME}/postfix.log
maillog_file_prefixes = {HOME}
myhostname = postfix.test.example
inet_interfaces = 127.0.0.1
inet_protocols = ipv4
mydestination = local.example
alias_maps = inline:{{ ops=operator@bs2000.example }}
alias_database =
local_recipient_maps =
virtual_alias_domains = aliases.example
virtual_alias_maps = inline:{{ hostmaster@example.org=console@bs2000.example }}
relay_domains = bs2000.example
smtp_host_lookup = native
smtp_connection_cache_on_demand = no
# Any sooner, and a retry may find the file still locked by its last delivery, which costs a minute.
minimal_backoff_time = 3s
maximal_backoff_time = 3s
queue_run_delay = 1s
transport_retry_time = 1s
virtual_mailbox_domains = example.org
virtual_mailbox_base = {HOME}
virtual_mailbox_maps = static:inbox/
virtual_uid_maps = static:65534
virtual_gid_maps = static:65534
virtual_mailbox_limit = 0
mailbox_size_limit = 0
message_size_limit = 100000000
in_flow_delay = 0
smtpd_peername_lookup = no
smtpd_error_sleep_time = 0
"""
MASTER_CF = f"""
{POSTFIX} inet n - n - - smtpd
{PLAIN} inet n - n - - smtpd -o smtpd_milters= -o content_filter=virtual:
{SENDER} inet n - n - - smtpd -o smtpd_milters= -o content_filter=smtp:[127.0.0.1]:{SENDMAIL}
  -o receive_override_options=no_address_mappings
{SMALL} inet n - n - - smtpd -o cleanup_service_name=small
small unix n - n - 0 cleanup -o message_size_limit=50000
smtp unix - - n - - smtp
relay unix - - n - - smtp
local unix - n n - - local
error unix - - n - - error
retry unix - - n - - error
flush unix n - n 1000? 0 flush
pickup unix n - n 60 1 pickup
cleanup unix n - n - 0 cleanup
qmgr unix n - n 300 1 qmgr
rewrite unix - - n - - trivial-rewrite
bounce unix - - n - 0 bounce
defer unix - - n - 0 bounce
trace unix - - n - 0 bounce
proxymap unix - - n - - proxymap
anvil unix - - n - 1 anvil
virtual unix - n n - - virtual
postlog unix-dgram n - n - 1 postlogd
"""
SENDMAIL_MC = f"""include(`/usr/share/sendmail/cf/m4/cf.m4')
OSTYPE(`linux')
define(`QUEUE_DIR', `{HOME}/sendmail')
define(`confPID_FILE', `{HOME}/sendmail.pid')
define(`confSERVICE_SWITCH_FILE', `{HOME}/service.switch')
define(`confTO_IDENT', `0')
define(`confQUEUE_LA', `1000')
define(`confREFUSE_LA', `1000')
undefine(`ALIAS_FILE')
undefine(`STATUS_FILE')
FEATURE(`nocanonify')
FEATURE(`accept_unresolvable_domains')
FEATURE(`promiscuous_relay')
FEATURE(`no_default_msa')
define(`SMART_HOST', `relay:[127.0.0.1]')
define(`RELAY_MAILER_ARGS', `TCP $h {PLAIN}')
DAEMON_OPTIONS(`Port={SENDMAIL}, Addr=127.0.0.1')
%s
MAILER(`smtp')
"""
EXIM_CONF = f"""
primary_hostname = exim.test.example
local_interfaces = 127.0.0.1.{EXIM}
spool_directory = {HOME}/exim
log_file_path = {HOME}/exim/%%slog
keep_environment =
tls_advertise_hosts =
acl_smtp_rcpt = accept
begin routers
all:
  driver = manualroute
  route_list = * 127.0.0.1
  self = send
  transport = to_host
begin transports
to_host:
  driver = smtp
  port = {PLAIN}
  %s
begin retry
* * F,1h,1h
"""


def recipe(heading, index=0):
    return example("docs/gateways.md", heading, index)


def write(path, text):
    """Dated back, or Postfix would wait for the file to settle."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)
    os.utime(path, (0, 0))


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def serving(port, *command):
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True) as process:
        try:
            wait_until(lambda: is_listening(port) or process.poll() is not None)
            assert process.poll() is None, command
            yield process
        finally:
            process.terminate()


def prepare():
    assert os.environ.get("IN_SANDBOX") == "yes"
    accounts = {"postfix": 40001, "postdrop": 40002, "Debian-exim": 40003, "smmta": 40004, "smmsp": 40005,
                "opensmtpd": 40006, "opensmtpq": 40007, "reader": 40008}
    # The machine may have a mail server of its own, with the same names under other numbers.
    for path, form in ("/etc/passwd", "{0}:x:{1}:{1}:{0}:/run/{0}:/bin/sh\n"), ("/etc/group", "{0}:x:{1}:\n"):
        others = [line for line in Path(path).read_text().splitlines(True) if line.split(":")[0] not in accounts]
        Path(path).write_text("".join(others + [form.format(*account) for account in accounts.items()]))
    queues = "incoming active deferred defer bounce corrupt hold trace flush saved private public maildrop pid".split()
    for folder, owner in (*((f"postfix/{queue}", 40001) for queue in queues), ("postfix-data", 40001),
                          ("sendmail", 0), ("exim", 40003), ("inbox", 65534), ("inbox/new", 65534)):
        (HOME / folder).mkdir(parents=True)
        os.chown(HOME / folder, owner, owner)
    for program in "bs2mime", "bs2mime-milter":
        shutil.copy(BUILD / program, "/usr/bin")
    with open("/etc/hosts", "a") as hosts:
        hosts.write("127.0.0.9 bs2000.example reader.bs2000.example\n")


@contextlib.contextmanager
def failing(how):
    """Inside the block, bs2mime ends with this shell command, after it has written the start of the message."""
    path = Path("/usr/bin/bs2mime")
    path.unlink()
    path.write_text(f'#!/bin/sh\nmessage=$(cat)\nprintf %.120s "$message"\n{how}\n')
    path.chmod(0o755)
    try:
        yield
    finally:
        path.unlink()
        shutil.copy(BUILD / "bs2mime", path)


def milter(log, rules=None):
    write("/etc/bs2mime-milter.conf", rules or (ROOT / "src/milter/bs2mime-milter.conf").read_text())
    return serving(8891, "sh", "-c", f"exec {recipe('The milter').strip()} 2>>{log}")


def postfix(has_second_listener=False, more="", second_milters=None):
    """With one listener, mail for the host is delivered into the Maildir too."""
    one = "transport_maps = inline:{ bs2000.example=virtual:, reader.bs2000.example=virtual: }\n"
    settings = recipe("Postfix") if has_second_listener else recipe("Postfix").split("transport_maps")[0] + one
    write("/etc/postfix/main.cf", MAIN_CF + settings + more)
    listeners, usual = recipe("Postfix", 1) * has_second_listener, "  -o smtpd_milters=inet:127.0.0.1:8891\n"
    write("/etc/postfix/master.cf", MASTER_CF + listeners.replace(usual, second_milters or usual))
    return serving(POSTFIX, "/usr/lib/postfix/sbin/master", "-d")


def sendmail():
    write(HOME / "service.switch", "hosts files\n")
    done = subprocess.run(["m4"], input=SENDMAIL_MC % recipe("Sendmail"), text=True, stdout=subprocess.PIPE, check=True)
    write("/etc/mail/sendmail.cf", done.stdout)
    return serving(SENDMAIL, "/usr/libexec/sendmail/sendmail", "-bD")


def exim():
    write("/etc/exim4/exim4.conf", EXIM_CONF % recipe("Exim"))
    os.chmod("/usr/sbin/exim4", 0o4755)
    return serving(EXIM, "/usr/sbin/exim4", "-bdf")


def collect(folder=INBOX):
    """Takes what is in the Maildir."""
    messages = []
    for path in list(folder.iterdir()):
        messages.append(path.read_bytes())
        path.unlink()
    return messages


def is_queue_empty():
    return not any(path.is_file() for name in ("maildrop", "incoming", "active", "deferred")
                   for path in (HOME / "postfix" / name).rglob("*"))
