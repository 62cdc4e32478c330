#include "protocol/json/quote.h"

#include <string.h>

size_t utf8_character_length(const char *text, size_t length) {
    const unsigned char *bytes = (const unsigned char *)text;
    unsigned char lead = bytes[0];
    if (lead < 0x80) {
        return 1;
    }
    size_t width = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    if (lead < 0xc2 || lead > 0xf4 || length < width) {
        return 0;
    }
    /* The second byte's range rules out overlong forms, surrogates and anything past U+10FFFF. */
    unsigned char lowest = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
    unsigned char highest = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
    if (bytes[1] < lowest || bytes[1] > highest) {
        return 0;
    }
    for (size_t i = 2; i < width; i++) {
        if ((bytes[i] & 0xc0) != 0x80) {
            return 0;
        }
    }
    return width;
}

static char *put(char *next, const char *bytes, size_t length) {
    memcpy(next, bytes, length);
    return next + length;
}

static char *put_control(char *next, unsigned char code) {
    static const char hex[] = "0123456789abcdef";
    next = put(next, "\\u00", 4);
    *next++ = hex[code >> 4];
    *next++ = hex[code & 15];
    return next;
}

char *quote_text(char *next, const char *text, size_t length) {
    *next++ = '"';
    for (size_t i = 0; i < length;) {
        unsigned char byte = (unsigned char)text[i];
        size_t width = byte < 0x80 ? 1 : utf8_character_length(text + i, length - i);
        if (width == 0) {
            next = put(next, "\\ufffd", 6);
        } else if (byte == 0x7f || (byte == 0xc2 && (unsigned char)text[i + 1] < 0xa0)) {
            /* JSON allows DEL and the C1 controls as they are, but a terminal would obey them. */
            next = put_control(next, (unsigned char)text[i + width - 1]);
        } else if (width > 1) {
            next = put(next, text + i, width);
        } else if (byte == '"' || byte == '\\' || byte == '\n') {
            *next++ = '\\';
            *next++ = byte == '\n' ? 'n' : text[i];
        } else if (byte < 0x20) {
            next = put_control(next, byte);
        } else {
            *next++ = text[i];
        }
        i += width ? width : 1;
    }
    *next++ = '"';
    return next;
}
