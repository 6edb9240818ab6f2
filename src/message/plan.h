/* Goes through a message's tree, and notes in it and in the report what is to change. */
#ifndef MESSAGE_PLAN_H
#define MESSAGE_PLAN_H

#include "message/job.h"

/* Fails only if the input cannot be read. */
gboolean plan_message(Job *job, Entity *root, GError **error);

/* Reports that the message stays as it is because it is past the limit. */
void plan_refuse(Job *job, Limit limit);

#endif
