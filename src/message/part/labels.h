/* The rules for labels: which parts are wanted, and as which charset each is read. */
#pragma once

#include "message/part/part.h"

/* Each list ends in a rule that decides. */
extern const Rule decoding_rules[], encoding_rules[];

/* Of a header's several labels, makes one that is EBCDIC the one that counts. */
void labels_prefer_ebcdic(ContentFields *content, const Bs2mimeOptions *options);
