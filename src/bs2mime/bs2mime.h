/* libbs2mime: BS2000 (EBCDIC) text in MIME mail, to and from UTF-8.
 *
 * No call prints or exits. Every call but bs2mime_register() may be made from several threads at
 * once, as long as they share nothing but options that no thread changes. Text in errors and
 * reports is UTF-8 with control characters escaped, so it is safe for a terminal or a log.
 */
#ifndef BS2MIME_H
#define BS2MIME_H

#include <bs2mime/base.h>
#include <bs2mime/charsets.h>
#include <bs2mime/filter.h>
#include <bs2mime/mail.h>
#include <bs2mime/options.h>
#include <bs2mime/part.h>
#include <bs2mime/reading.h>
#include <bs2mime/report.h>
#include <bs2mime/rules.h>
#include <bs2mime/warning.h>

#endif
