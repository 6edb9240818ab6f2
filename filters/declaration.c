#include "filters/declaration.h"

#include "charset/charset.h"
#include "charset/utf8.h"

#define HEAD_MAX  65536
#define NAMES_MAX 8
#define XML_START "<?xml version=\"1.0\" encoding=\""

typedef struct {
    const guint8 *at, *end;
} Text;

typedef struct {
    Bs2mimeFilter parent;
    char charset[CHARSET_NAME_SIZE];
    gboolean is_html;
    struct {
        gboolean is_past_head;
        gsize count;
        struct {
            gsize offset, length;
            const char *before, *after; /* what is added with the name */
        } names[NAMES_MAX];
    } state;
} DeclarationFilter;

static gboolean accept(Text *text, const char *word)
{
    gsize length = strlen(word);

    if ((gsize)(text->end - text->at) < length ||
        g_ascii_strncasecmp((const char *)text->at, word, length) != 0)
        return FALSE;
    text->at += length;
    return TRUE;
}

static gboolean equals(Text text, const char *word)
{
    return accept(&text, word) && text.at == text.end;
}

static gboolean skip_past(Text *text, const char *word)
{
    for (; text->at < text->end; text->at++)
        if (accept(text, word))
            return TRUE;
    return FALSE;
}

static void skip_blanks(Text *text)
{
    while (text->at < text->end && g_ascii_isspace(*text->at))
        text->at++;
}

static Text take_word(Text *text, const char *stops)
{
    const guint8 *start = text->at;

    while (text->at < text->end && !g_ascii_isspace(*text->at) && !strchr(stops, *text->at))
        text->at++;
    return (Text){start, text->at};
}

/* Returns FALSE at the end of the tag. */
static gboolean next_attribute(Text *text, Text *name, Text *value)
{
    skip_blanks(text);
    if (text->at == text->end || accept(text, ">"))
        return FALSE;

    *name = take_word(text, "=>/");
    *value = (Text){text->at, text->at};
    skip_blanks(text);
    if (!accept(text, "=")) {
        text->at += name->at == text->at;
        return TRUE;
    }
    skip_blanks(text);

    const char *quote = accept(text, "\"") ? "\"" : accept(text, "'") ? "'" : NULL;
    if (quote) {
        value->at = text->at;
        value->end = skip_past(text, quote) ? text->at - 1 : value->at;
    } else {
        *value = take_word(text, ">");
    }
    return TRUE;
}

static void note_place(DeclarationFilter *self, gsize offset, gsize length, const char *before,
                       const char *after)
{
    self->state.names[self->state.count].offset = offset;
    self->state.names[self->state.count].length = length;
    self->state.names[self->state.count].before = before;
    self->state.names[self->state.count++].after = after;
}

/* Notes the charset name that the value starts with. */
static void note_name(DeclarationFilter *self, const Step *step, Text value)
{
    skip_blanks(&value);

    const guint8 *end = value.at;
    while (end < value.end && (g_ascii_isalnum(*end) || (*end && strchr("-_.: ", *end))))
        end++;
    while (end > value.at && end[-1] == ' ')
        end--;
    if (end > value.at && self->state.count < NAMES_MAX)
        note_place(self, (gsize)(value.at - step->start), (gsize)(end - value.at), "", "");
}

static void read_meta(DeclarationFilter *self, const Step *step, Text *text)
{
    Text name, value, charset = {NULL, NULL}, content = {NULL, NULL};
    gboolean is_content_type = FALSE;

    while (next_attribute(text, &name, &value)) {
        if (equals(name, "charset"))
            charset = value;
        else if (equals(name, "content"))
            content = value;
        else if (equals(name, "http-equiv"))
            is_content_type = equals(value, "content-type");
    }
    if (charset.at) {
        note_name(self, step, charset);
    } else if (is_content_type && content.at && skip_past(&content, "charset")) {
        skip_blanks(&content);
        if (!accept(&content, "="))
            return;
        skip_blanks(&content);
        if (!accept(&content, "'"))
            accept(&content, "\"");
        note_name(self, step, content);
    }
}

static void read_html(DeclarationFilter *self, const Step *step, Text *text)
{
    static const char *const not_markup[] = {"</script", "</style", "</title", "</textarea"};
    Text name, value;

    while (skip_past(text, "<")) {
        if (accept(text, "!--")) {
            skip_past(text, "-->");
            continue;
        }
        if (text->at == text->end || !g_ascii_isalpha(*text->at))
            continue;

        Text tag = take_word(text, ">/");
        if (equals(tag, "body"))
            return;
        if (equals(tag, "meta")) {
            read_meta(self, step, text);
            continue;
        }
        while (next_attribute(text, &name, &value))
            continue;
        for (gsize i = 0; i < G_N_ELEMENTS(not_markup); i++)
            if (equals(tag, not_markup[i] + 2))
                skip_past(text, not_markup[i]);
    }
}

/* XML that names no charset is UTF-8. */
static void read_xml_declaration(DeclarationFilter *self, const Step *step, Text *text)
{
    gboolean needs_name = !charset_names_match(self->charset, "utf-8");
    const guint8 *start = text->at, *after_version = NULL;
    Text name, value;

    skip_blanks(text);

    Text rest = *text;
    if (!accept(&rest, "<?xml") || rest.at == rest.end || !g_ascii_isspace(*rest.at)) {
        if (needs_name && !self->is_html && accept(text, "<"))
            note_place(self, (gsize)(start - step->start), 0, XML_START, "\"?>\n");
        return;
    }
    for (*text = rest; next_attribute(text, &name, &value);) {
        if (equals(name, "version"))
            after_version = text->at;
        if (equals(name, "encoding"))
            note_name(self, step, value);
    }
    if (needs_name && after_version && self->state.count == 0)
        note_place(self, (gsize)(after_version - step->start), 0, " encoding=\"", "\"");
}

static void find_names(DeclarationFilter *self, const Step *step)
{
    Text text = {step->in, step->in + MIN(step_left(step), HEAD_MAX)};

    accept(&text, UTF8_BOM);
    read_xml_declaration(self, step, &text);
    if (self->is_html)
        read_html(self, step, &text);
}

static void declaration_step(Bs2mimeFilter *filter, Step *step)
{
    DeclarationFilter *self = (DeclarationFilter *)filter;

    if (self->state.is_past_head) {
        step->in = step->end;
        return;
    }
    if (step_must_wait(step, HEAD_MAX))
        return;

    find_names(self, step);
    filter_reserve(filter, step,
                   step_left(step) +
                       self->state.count * (CHARSET_NAME_SIZE + 2 * sizeof XML_START));
    for (gsize i = 0; i < self->state.count; i++) {
        step_copy(step, (gsize)(step->start + self->state.names[i].offset - step->in));
        step_put(step, self->state.names[i].before, strlen(self->state.names[i].before));
        step_put(step, self->charset, strlen(self->charset));
        step_put(step, self->state.names[i].after, strlen(self->state.names[i].after));
        step->in += self->state.names[i].length;
    }
    step_copy(step, step_left(step));
    self->state.is_past_head = TRUE;
}

DEFINE_FILTER(DeclarationFilter, declaration_filter, declaration_step, NULL)

GMimeFilter *declaration_filter_new(const char *charset, gboolean is_html)
{
    DeclarationFilter *self = filter_new(declaration_filter_get_type(), FAULT_STOP);

    g_strlcpy(self->charset, charset, sizeof self->charset);
    self->is_html = is_html;
    return (GMimeFilter *)self;
}

guint64 declaration_filter_input_offset(GMimeFilter *filter, guint64 offset)
{
    const DeclarationFilter *self = (DeclarationFilter *)filter;

    for (gsize i = 0; i < self->state.count; i++) {
        gsize length = strlen(self->state.names[i].before) + strlen(self->charset) +
                       strlen(self->state.names[i].after);

        if (offset < self->state.names[i].offset + length)
            break;
        offset = offset - length + self->state.names[i].length;
    }
    return offset;
}

char *declaration_find(const char *start, gsize size, gboolean is_html)
{
    const guint8 *bytes = (const guint8 *)start;
    DeclarationFilter self = {.charset = "utf-8", .is_html = is_html};

    find_names(&self, &(Step){bytes, bytes, bytes + size, TRUE, NULL});
    return self.state.count > 0
               ? g_strndup(start + self.state.names[0].offset, self.state.names[0].length)
               : NULL;
}
