#include "daemon/api/services.h"

#include "daemon/store/saver.h"

const char *services_trouble(const struct services *services) {
    const char *trouble = services->cluster ? services->cluster->trouble(services->cluster) : NULL;
    return trouble || !services->saver ? trouble : saver_trouble(services->saver);
}
