#include "tests/message/generate.h"

#include "tests/support/support.h"

typedef struct {
    Sample sample;
    GRand *chance;
    const char *newline;
    gboolean is_ebcdic;
    gsize gap_start;
} Generator;

static int pick(Generator *self, int count)
{
    return g_rand_int_range(self->chance, 0, count);
}

static void put(Generator *self, const char *text)
{
    for (; *text; text++)
        if (*text == '\n')
            g_string_append(self->sample.message, self->newline);
        else
            g_string_append_c(self->sample.message, *text);
}

static void close_gap(Generator *self)
{
    const GString *message = self->sample.message;

    g_ptr_array_add(self->sample.gaps, g_string_new_len(message->str + self->gap_start,
                                                        (gssize)(message->len - self->gap_start)));
}

static GString *hostile_text(Generator *self)
{
    static const char *const pieces[] = {"\n",
                                         "\n",
                                         "\n\n",
                                         "word ",
                                         "Grüße ",
                                         "--b0",
                                         "--b1--",
                                         "--b2",
                                         "From me ",
                                         ">From ",
                                         "=",
                                         "=?x?q?y?=",
                                         ".",
                                         " ",
                                         "\t",
                                         "Content-Type: text/html",
                                         "\rx",
                                         "[{|}]~^`\\",
                                         "From a@b Mon Jan  1 00:00:00 2024"};
    GString *text = g_string_new(NULL);

    for (int count = pick(self, 4) ? pick(self, 30) : 0; count > 0; count--) {
        g_string_append(text, text->len ? pieces[pick(self, G_N_ELEMENTS(pieces))] : "Start");
        if (pick(self, 60) == 0)
            g_string_append_printf(text, "%*s", 990 + pick(self, 20), "x");
        if (pick(self, 60) == 0)
            g_string_append_c(text, '\0');
    }
    return text;
}

static GString *content_of(Generator *self, const GString *text)
{
    GString *content = g_string_new(NULL);
    gboolean has_cr = pick(self, 3) == 0;

    for (const char *at = text->str; at < text->str + text->len; at = g_utf8_next_char(at)) {
        if (*at == '\n' && has_cr)
            g_string_append_c(content, '\r');
        if (self->is_ebcdic)
            g_string_append_c(content,
                              (char)charset_encode(builtin_find(DF04_1), g_utf8_get_char(at)));
        else
            g_string_append_unichar(content, g_utf8_get_char(at));
    }
    return content;
}

static void put_encoded(Generator *self, const GString *content, GMimeContentEncoding encoding)
{
    autounref GMimeFilter *filter = g_mime_filter_basic_new(encoding, TRUE);
    g_autoptr(GString) lines = drive_filter(filter, content->str, content->len, G_MAXSIZE);

    put(self, encoding == GMIME_CONTENT_ENCODING_UUENCODE ? "begin 644 text\n" : "");
    put(self, lines->str);
    put(self, encoding == GMIME_CONTENT_ENCODING_UUENCODE ? "end\n" : "");
}

static void put_text_part(Generator *self)
{
    static const char *const types[] = {
        "Content-Type: text/plain; charset=%s\n",
        "content-type:TEXT/Plain;\n\tformat=flowed; CHARSET=\"%s\"\n",
        "Content-Type: (c) text/x-list; charset = %s (comment); name=\"a;b\"\n",
        "Content-Type: text/plain; charset*0=\"%.3s\";\n charset*1=%s\n"};
    static const char *const encodings[] = {"base64", "x-uuencode", "Quoted-Printable", "8bit",
                                            "binary"};
    const char *label = self->is_ebcdic ? DF04_1 : "utf-8";
    int encoding = pick(self, self->is_ebcdic ? 5 : 3);
    g_autofree char *type =
        g_strdup_printf(types[pick(self, G_N_ELEMENTS(types))], label, label + 3);
    GString *text = hostile_text(self);
    g_autoptr(GString) content = content_of(self, text);

    close_gap(self);
    g_ptr_array_add(self->sample.texts, text);
    put(self, type);
    put(self, "Content-Transfer-Encoding: ");
    put(self, encodings[encoding]);
    put(self, "\n\n");
    if (encoding < 2)
        put_encoded(self, content, g_mime_content_encoding_from_string(encodings[encoding]));
    for (gsize i = 0; encoding == 2 && i < content->len; i++) {
        g_string_append_printf(self->sample.message, "=%02X", (guint8)content->str[i]);
        put(self, i % 24 == 23 || i == content->len - 1 ? "=\n" : "");
    }
    if (encoding > 2)
        g_string_append_len(self->sample.message, content->str, (gssize)content->len);
    self->gap_start = self->sample.message->len;
}

static void put_entity(Generator *self, int depth, gboolean is_last);

static void put_multipart(Generator *self, int depth, gboolean is_last)
{
    g_autofree char *head =
        g_strdup_printf("Content-Type: multipart/mixed;\n boundary=\"b%d\"\n\n", depth);
    g_autofree char *delimiter = g_strdup_printf("--b%d", depth);

    put(self, head);
    put(self, pick(self, 2) ? "a preamble\n--not one \n" : "");
    for (int count = 1 + pick(self, 4); count > 0; count--) {
        put(self, delimiter);
        put(self, pick(self, 5) ? "\n" : " \t\n");
        put_entity(self, depth + 1, FALSE);
        put(self, "\n");
    }
    put(self, delimiter);
    put(self, pick(self, 2) ? "--\nan epilogue\n" : is_last && pick(self, 2) ? "--" : "--\n");
}

static void put_entity(Generator *self, int depth, gboolean is_last)
{
    int kind = pick(self, depth < 4 ? 8 : 5);

    if (kind < 4) {
        put_text_part(self);
    } else if (kind == 4) {
        put(self, "Content-Type:image/png ;\n\tname=a.png  \nContent-Transfer-Encoding: "
                  "BASE64\n\niVBO\n  Rw=");
    } else if (kind == 5) {
        put(self, "Content-Type: message/rfc822\n\nSubject:  enclosed \nMIME-Version: 1.0\n");
        put_entity(self, depth + 1, is_last);
    } else {
        put_multipart(self, depth, is_last);
    }
}

static void free_string(gpointer text)
{
    g_string_free(text, TRUE);
}

Sample sample_generate(guint32 seed, gboolean is_ebcdic)
{
    g_autoptr(GRand) chance = g_rand_new_with_seed(seed);
    Generator self = {{g_string_new(NULL), g_ptr_array_new_with_free_func(free_string),
                       g_ptr_array_new_with_free_func(free_string)},
                      chance,
                      seed % 2 ? "\r\n" : "\n",
                      is_ebcdic,
                      0};

    put(&self, "From: a@example.org\nX-Odd:\n  folded \nMIME-Version: 1.0\n");
    put_entity(&self, 0, TRUE);
    close_gap(&self);
    return self.sample;
}

void sample_clear(Sample *sample)
{
    g_string_free(sample->message, TRUE);
    g_ptr_array_unref(sample->texts);
    g_ptr_array_unref(sample->gaps);
}
