#include "filters/declaration.h"
#include "tests/support/support.h"

/* "@" marks where the charset's name is to change; "old" anywhere else is to stay. */
static void assert_follows(const char *pattern, gboolean is_html)
{
    g_autoptr(GString) before = g_string_new(pattern);
    g_autoptr(GString) after = g_string_new(pattern);

    g_string_replace(before, "@", "old", 0);
    g_string_replace(after, "@", "utf-8", 0);
    assert_filter(declaration_filter_new("utf-8", is_html), bytes_of(before), bytes_of(after),
                  NULL);
}

static void meta_tags_follow_the_charset(void **state G_GNUC_UNUSED)
{
    assert_follows("<meta charset=\"@\">charset=old", TRUE);
    assert_follows("<META CHARSET = @ />", TRUE);
    assert_follows("<meta content='text/html; charset=@' http-equiv=Content-Type>", TRUE);
    assert_follows("<?xml version='1.0' encoding='@'?><html><meta charset='@'>", TRUE);
}

static void a_name_with_spaces_is_replaced_whole(void **state G_GNUC_UNUSED)
{
    assert_filter(declaration_filter_new("utf-8", TRUE), B("<meta charset='OSD EBCDIC '>"),
                  B("<meta charset='utf-8 '>"), NULL);
}

static void what_only_looks_like_a_declaration_stays(void **state G_GNUC_UNUSED)
{
    assert_follows(
        "<!-- <meta charset=old> --><script>'<meta charset=old>'</script><meta charset=@>", TRUE);
    assert_follows("<meta name=description content='charset=old'><a title='<meta charset=old>'>",
                   TRUE);
    assert_follows("<body><meta charset=old>", TRUE);
    assert_follows("<?xml version=\"1.0\" encoding=\"@\"?><a encoding=\"old\"/><meta charset=old>",
                   FALSE);
    assert_follows("<?xml-stylesheet encoding=\"old\"?>", FALSE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(meta_tags_follow_the_charset),
        cmocka_unit_test(a_name_with_spaces_is_replaced_whole),
        cmocka_unit_test(what_only_looks_like_a_declaration_stays),
    };

    g_mime_init();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
