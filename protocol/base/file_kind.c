#include "protocol/base/file_kind.h"

#include <string.h>

#include "protocol/base/alloc.h"

#define KIND(offset, mark, name) \
    { offset, mark, sizeof(mark) - 1, name }

/* The first that matches counts. */
static const struct kind {
    size_t offset;
    const char *mark;
    size_t length;
    const char *name;
} kinds[] = {
    KIND(0, "\x89PNG", "a PNG image"),
    KIND(0, "\xff\xd8\xff", "a JPEG image"),
    KIND(0, "GIF8", "a GIF image"),
    KIND(0, "II*\0", "a TIFF image"),
    KIND(0, "MM\0*", "a TIFF image"),
    KIND(0, "#?RADIANCE", "a Radiance HDR image"),
    KIND(0, "v/1\x01", "an OpenEXR image"),
    KIND(0, "\xabKTX", "a KTX texture"),
    KIND(0, "\x1a\x45\xdf\xa3", "a WebM or Matroska video"),
    KIND(0, "PK\x03\x04", "a ZIP archive"),
    KIND(0, "\x1f\x8b", "a gzip archive"),
    KIND(0, "\x28\xb5\x2f\xfd", "a Zstandard archive or a compressed Blender file"),
    KIND(0, "%PDF", "a PDF document"),
    KIND(0, "SQLite format 3", "an SQLite database"),
    KIND(0, "glTF", "a GLB scene"),
    KIND(0, "BLENDER", "a Blender file"),
    KIND(0, "Kaydara FBX", "an FBX scene"),
    KIND(0, "; FBX", "an FBX scene"),
    KIND(0, "PXR-USDC", "a USD scene"),
    KIND(0, "#usda", "a USD scene"),
    KIND(0, "ply\n", "a PLY model"),
    KIND(0, "ply\r", "a PLY model"),
    KIND(0, "solid ", "an STL model"),
    KIND(0, "version https://git-lfs", "a Git LFS pointer"),
    KIND(4, "ftypavif", "an AVIF image"),
    KIND(4, "ftyphei", "a HEIC image"),
    KIND(4, "ftypqt", "a QuickTime video"),
    KIND(4, "ftyp", "an MP4 video"),
    KIND(8, "WEBPVP8", "a WebP image"),
    KIND(8, "AVI LIST", "an AVI video"),
};

const char *file_kind(const char *bytes, size_t length) {
    if (length > 0 && (bytes[0] == '{' || bytes[0] == '[' || bytes[0] == '"')) {
        return NULL;
    }
    for (const struct kind *kind = kinds; kind < kinds + ARRAY_LENGTH(kinds); kind++) {
        if (length >= kind->offset + kind->length &&
            memcmp(bytes + kind->offset, kind->mark, kind->length) == 0) {
            return kind->name;
        }
    }
    return NULL;
}
