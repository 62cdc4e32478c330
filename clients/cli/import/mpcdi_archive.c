#include "clients/cli/import/mpcdi_archive.h"

#include <inttypes.h>
#include <zip.h>

#include "clients/cli/import/mpcdi.h"
#include "protocol/base/alloc.h"
#include "protocol/json/utf8.h"

struct archive {
    struct file_source source;
    zip_t *zip;
    json_t *unused; /* the names of the members that have not been read */
};

#define refuse(problem, ...) problem_set(problem, PROBLEM_INVALID_VALUE, NULL, __VA_ARGS__)

/* The size in the directory is only a claim, so reading stops one byte past it. */
static bool unpack(const struct archive *archive, zip_uint64_t index, size_t limit,
                   struct buffer *bytes, struct problem *problem) {
    zip_stat_t entry;
    zip_file_t *file = NULL;
    if (zip_stat_index(archive->zip, index, 0, &entry) != 0 ||
        !(file = zip_fopen_index(archive->zip, index, 0))) {
        return refuse(problem, "cannot unpack the zip: %s", zip_strerror(archive->zip));
    }
    json_object_del(archive->unused, entry.name);
    zip_int64_t count = 0;
    if (entry.size <= limit) {
        do {
            size_t room = (size_t)fmin((double)(entry.size + 1 - bytes->length), 1 << 20);
            count = zip_fread(file, buffer_reserve(bytes, room), room);
            bytes->length += count > 0 ? (size_t)count : 0;
        } while (count > 0 && bytes->length <= entry.size);
    }
    bool unpacked = true;
    if (entry.size > limit) {
        unpacked = refuse(problem, "%.80s unpacks to more than the limit of %zu MiB", entry.name,
                          limit >> 20);
    } else if (bytes->length > entry.size) {
        unpacked =
            refuse(problem, "%.80s unpacks past the %" PRIu64 " bytes that the archive states",
                   entry.name, entry.size);
    } else if (count < 0) {
        unpacked = refuse(problem, "%.80s is damaged: %s", entry.name, zip_file_strerror(file));
    }
    zip_fclose(file);
    return unpacked;
}

static const char *last_part(const char *path) {
    const char *name = path + strlen(path);
    while (name > path && name[-1] != '/' && name[-1] != '\\') {
        name--;
    }
    return name;
}

/* How many characters two paths share at their ends, with either slash and in any case. */
static size_t common_end(const char *a, const char *b) {
    size_t count = 0;
    for (size_t i = strlen(a), j = strlen(b); i > 0 && j > 0; i--, j--, count++) {
        bool are_slashes = strchr("/\\", a[i - 1]) && strchr("/\\", b[j - 1]);
        if (!are_slashes && strncasecmp(&a[i - 1], &b[j - 1], 1) != 0) {
            break;
        }
    }
    return count;
}

/* Of the members with that file name, the one whose folders agree furthest. */
static bool read_member_file(const struct file_source *source, const char *path,
                             struct buffer *bytes, struct problem *problem) {
    const struct archive *archive = CONTAINER_OF(source, const struct archive, source);
    zip_int64_t best = zip_name_locate(archive->zip, path, 0);
    size_t longest = best < 0 ? 0 : SIZE_MAX;
    for (zip_int64_t i = 0; i < zip_get_num_entries(archive->zip, 0); i++) {
        const char *name = zip_get_name(archive->zip, i, 0);
        if (name && strcasecmp(last_part(name), last_part(path)) == 0 &&
            common_end(name, path) > longest) {
            best = i;
            longest = common_end(name, path);
        }
    }
    if (best < 0) {
        return problem_set(problem, PROBLEM_NOT_FOUND, NULL, "it is not in the archive");
    }
    return unpack(archive, best, IMPORT_MAX_PART_BYTES, bytes, problem);
}

/* Lists the files, and returns the index of mpcdi.xml, or else of the only XML file, or -1. macOS
 * adds a hidden twin of each. */
static zip_int64_t list_members(const struct archive *archive) {
    zip_int64_t found = -1;
    size_t count = 0;
    for (zip_int64_t i = 0; i < zip_get_num_entries(archive->zip, 0); i++) {
        const char *name = zip_get_name(archive->zip, i, 0);
        if (name && *last_part(name) && *last_part(name) != '.') {
            json_object_set_new_nocheck(archive->unused, name, json_true());
            if (common_end(name, ".xml") == strlen(".xml")) {
                found = i;
                count++;
            }
        }
    }
    zip_int64_t usual = zip_name_locate(archive->zip, "mpcdi.xml", ZIP_FL_NOCASE | ZIP_FL_NODIR);
    return usual < 0 && count == 1 ? found : usual;
}

static bool read_description(struct importer *importer, const struct archive *archive,
                             struct buffer *xml) {
    struct buffer converted = {0};
    const char *text = buffer_text(xml);
    size_t length = xml->length;
    struct xml *root = utf8_from_any(&text, &length, &converted, importer->problem)
                           ? xml_parse(text, length, importer->problem)
                           : NULL;
    struct importer inner = *importer;
    inner.options.files = &archive->source;
    bool done = root &&
                (xml_is(root, "MPCDI") ||
                 importer_refuse(importer, "the XML in the zip is not MPCDI: its root is <%.80s>",
                                 root->name)) &&
                mpcdi_read(&inner, root);
    xml_destroy(root);
    buffer_finish(&converted);
    return done;
}

static bool read_archive(struct importer *importer, zip_t *zip) {
    struct archive archive = {{read_member_file}, zip, json_object()};
    struct buffer xml = {0};
    zip_int64_t index = list_members(&archive);
    bool done = (index >= 0 || importer_refuse(importer, "the zip holds no mpcdi.xml, nor a lone "
                                                         "XML file of another name")) &&
                unpack(&archive, index, XML_MAX_BYTES, &xml, importer->problem) &&
                read_description(importer, &archive, &xml);
    importer_warn_of(importer, "files in the archive that are not carried over:", archive.unused);
    json_decref(archive.unused);
    buffer_finish(&xml);
    return done;
}

bool mpcdi_archive_read(struct importer *importer, const char *bytes, size_t length) {
    zip_error_t error;
    zip_error_init(&error);
    zip_source_t *source = zip_source_buffer_create(bytes, length, false, &error);
    zip_t *archive = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
    bool done;
    if (archive) {
        done = read_archive(importer, archive);
        zip_discard(archive);
    } else {
        done = importer_refuse(importer, "the zip is cut off or damaged: %s",
                               zip_error_strerror(&error));
        zip_source_free(source);
    }
    zip_error_fini(&error);
    return done;
}
