/* bs2mime(1) */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sysexits.h>
#include <unistd.h>

#include "cli/charset-names.h"
#include "cli/help.h"
#include "cli/reporter.h"

static int exit_status(const GError *error)
{
    switch (error->code) {
    case BS2MIME_ERROR_OPTION:
        return EX_USAGE;
    case BS2MIME_ERROR_DATA:
        return EX_DATAERR;
    case BS2MIME_ERROR_NO_INPUT:
        return EX_NOINPUT;
    case BS2MIME_ERROR_DIFFERS:
        return 1;
    case BS2MIME_ERROR_TABLE:
    case BS2MIME_ERROR_RULES:
        return EX_CONFIG;
    default:
        return EX_TEMPFAIL;
    }
}

/* If a standard descriptor is closed, a mailbox would get its number, and with it our warnings. It
 * is opened the wrong way round, so that using it still fails. */
static void occupy_standard_descriptors(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 &&
            open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0)
            _exit(EX_TEMPFAIL);
}

static void perform(const Arguments *arguments, GError **error)
{
    if (arguments->task == TASK_HELP) {
        g_autofree char *text = help_text(arguments->command);

        fputs(text, stdout);
    } else if (arguments->task == TASK_VERSION) {
        printf("bs2mime %s\n", bs2mime_get_version());
    } else if (arguments->task == TASK_CHARSETS) {
        g_autofree char *text =
            (arguments->dump ? bs2mime_dump_charset : bs2mime_describe_charsets)(
                *arguments->inputs, arguments->options, error);

        if (text)
            fputs(text, stdout);
        else
            charset_names_advise(*error, *arguments->inputs, arguments->options);
    } else {
        g_autoptr(Reporter) reporter = reporter_new(arguments, error);

        if (!reporter)
            return;
        if (arguments->action == BS2MIME_ACTION_VERIFY)
            bs2mime_verify(arguments->inputs[0], arguments->inputs[1], arguments->options, error);
        else if (g_strv_length(arguments->inputs) > 1)
            bs2mime_convert_files(arguments->action, (const char *const *)arguments->inputs,
                                  arguments->options, error);
        else
            bs2mime_convert_file(arguments->action, *arguments->inputs, arguments->output,
                                 arguments->options, error);
        reporter_finish(reporter, error);
    }
}

int main(int argc G_GNUC_UNUSED, char **argv)
{
    g_auto(Arguments) arguments = {0};
    g_autoptr(GError) error = NULL;

    /* A closed pipe or a file size limit is a failed write, which the MTA must be told of. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    occupy_standard_descriptors();

    if (arguments_parse(&arguments, argv, &error))
        perform(&arguments, &error);
    if (!error && (fflush(stdout) != 0 || ferror(stdout)))
        g_set_error(&error, BS2MIME_ERROR, BS2MIME_ERROR_IO, "standard output: cannot write: %s",
                    g_strerror(errno));
    if (!error)
        return EX_OK;
    fprintf(stderr, "bs2mime: %s\n", error->message);
    return exit_status(error);
}
