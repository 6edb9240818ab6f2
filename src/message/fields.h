/* Decoding of the EBCDIC in a header: encoded words, and RFC 2231 parameters. */
#ifndef MESSAGE_FIELDS_H
#define MESSAGE_FIELDS_H

#include "message/job.h"

/* Rewrites the fields that hold any, and reports on those that must stay. Under a shield, which may
 * be NULL, all must. Returns the names of those that it rewrote, or NULL for none. */
GPtrArray *fields_decode(Job *job, const Entity *entity, Header *header, const Shield *shield);

#endif
