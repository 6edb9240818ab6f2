/* A milter that reads each body and changes nothing.
 *
 *   idle-milter SOCKET
 */
#include <libmilter/mfapi.h>

static sfsistat on_body(SMFICTX *context, unsigned char *data, size_t size)
{
    (void)context, (void)data, (void)size;
    return SMFIS_CONTINUE;
}

static sfsistat on_message_end(SMFICTX *context)
{
    (void)context;
    return SMFIS_CONTINUE;
}

int main(int argc, char **argv)
{
    struct smfiDesc milter = {.xxfi_name = argv[0],
                              .xxfi_version = SMFI_VERSION,
                              .xxfi_body = on_body,
                              .xxfi_eom = on_message_end};

    return argc != 2 || smfi_setconn(argv[1]) != MI_SUCCESS ||
           smfi_register(milter) != MI_SUCCESS || smfi_main() != MI_SUCCESS;
}
