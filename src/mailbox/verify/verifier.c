#include "mailbox/verify/verifier.h"

gboolean verifier_report(Verifier *verifier, const Job *job, GError **error)
{
    verifier->differences += job->report->kept->len > 0;
    return run_report(&verifier->run, job, error);
}

void verifier_note_unpaired(Bs2mimeReport *report, gboolean is_old)
{
    report_keep(report, NULL, is_old ? CAUSE_LOST : CAUSE_ADDED,
                is_old ? "lost: the copy does not have it" : "added: the original does not have it",
                NULL, NULL);
}

gboolean unpacked_open(Unpacked *unpacked, Span stored, GError **error)
{
    *unpacked = (Unpacked){.gzip = gzip_reader_on(stored)};
    unpacked->is_packed = window_has(&unpacked->gzip.window, stored.start, GZIP_MAGIC);
    unpacked->input =
        unpacked->is_packed ? gzip_reader_input(&unpacked->gzip, -1) : input_new_span(stored);
    return window_check(&unpacked->gzip.window, error);
}

void unpacked_clear(Unpacked *unpacked)
{
    g_clear_pointer(&unpacked->input, input_free);
    gzip_reader_clear(&unpacked->gzip);
}
