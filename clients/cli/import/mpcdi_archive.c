#include "clients/cli/import/mpcdi_archive.h"

#include <inttypes.h>
#include <zip.h>

#include "clients/cli/import/mpcdi.h"
#include "protocol/json/utf8.h"

/* The size in the directory is only a claim, so reading stops one byte past it. */
static bool unpack(struct importer *importer, zip_t *archive, zip_uint64_t index,
                   struct buffer *xml) {
    zip_stat_t entry;
    zip_file_t *file = NULL;
    if (zip_stat_index(archive, index, 0, &entry) != 0 ||
        !(file = zip_fopen_index(archive, index, 0))) {
        return importer_refuse(importer, "cannot unpack mpcdi.xml: %s", zip_strerror(archive));
    }
    zip_int64_t count = 0;
    if (entry.size <= IMPORT_MAX_XML_BYTES) {
        do {
            size_t room = entry.size + 1 - xml->length;
            count = zip_fread(file, buffer_reserve(xml, room), room);
            xml->length += count > 0 ? (size_t)count : 0;
        } while (count > 0 && xml->length <= entry.size);
    }
    bool unpacked = true;
    if (entry.size > IMPORT_MAX_XML_BYTES) {
        unpacked = importer_refuse(importer, "mpcdi.xml unpacks to more than the limit of %d MiB",
                                   IMPORT_MAX_XML_BYTES >> 20);
    } else if (xml->length > entry.size) {
        unpacked = importer_refuse(
            importer, "mpcdi.xml unpacks past the %" PRIu64 " bytes that the archive states",
            entry.size);
    } else if (count < 0) {
        unpacked = importer_refuse(importer, "mpcdi.xml is damaged: %s", zip_file_strerror(file));
    }
    zip_fclose(file);
    return unpacked;
}

static void warn_of_other_files(struct importer *importer, zip_t *archive, zip_int64_t used) {
    json_t *others = json_object();
    for (zip_int64_t i = 0; i < zip_get_num_entries(archive, 0); i++) {
        const char *name = zip_get_name(archive, i, 0);
        if (i != used && name && *name && name[strlen(name) - 1] != '/') {
            json_object_set_new_nocheck(others, name, json_true());
        }
    }
    importer_warn_of(importer, "files in the archive that are not carried over:", others);
    json_decref(others);
}

static bool read_archive(struct importer *importer, zip_t *archive) {
    zip_int64_t index = zip_name_locate(archive, "mpcdi.xml", ZIP_FL_NOCASE | ZIP_FL_NODIR);
    if (index < 0) {
        return importer_refuse(importer, "the zip holds no mpcdi.xml");
    }
    struct buffer xml = {0};
    struct buffer converted = {0};
    bool done = unpack(importer, archive, index, &xml);
    const char *text = buffer_text(&xml);
    size_t length = xml.length;
    done = done && utf8_from_any(&text, &length, &converted, importer->problem) &&
           mpcdi_read(importer, text, length);
    warn_of_other_files(importer, archive, index);
    buffer_finish(&converted);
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
