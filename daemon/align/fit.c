#include "daemon/align/fit.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/align/least_squares.h"
#include "protocol/base/alloc.h"

/* How well a marker is placed, in pixels of the photo. It weighs sightings against expectations. */
static const double usual_noise = 0.03;

/* Each degree of a polynomial is expected to be this much smaller than the one before. Without such
 * an expectation it would swing wildly in the overlaps, where there are no markers to hold it. */
static const double bend_decay = 0.2;

/* A polynomial stays level from here on, well outside its output or photo. */
static const double bend_reach = 1.3;

static struct homography correction(const struct plane_map *map) {
    const double *u = map->unknowns;
    return (struct homography){{{1 + u[0] + u[4], u[5] - u[1], u[2]},
                                {u[5] + u[1], 1 + u[0] - u[4], u[3]},
                                {u[6], u[7], 1}}};
}

/* 1, x, y, xx, xy, yy and so on. */
static void bend_terms(struct vec2 point, double terms[BEND_TERMS]) {
    double x = clamp(point.x, -bend_reach, bend_reach);
    double y = clamp(point.y, -bend_reach, bend_reach);
    terms[0] = 1;
    int count = 1;
    for (int degree = 1; degree <= BEND_DEGREE; degree++) {
        for (int i = 0; i < degree; i++, count++) {
            terms[count] = terms[count - degree] * x;
        }
        terms[count] = terms[count - degree - 1] * y;
        count++;
    }
}

/* What the lens (Brown and Conrady's model) and the polynomial add to a point. */
static struct vec2 displacement(const struct plane_map *map, struct vec2 p) {
    const double *k = map->unknowns + FIRST_LENS;
    double r2 = p.x * p.x + p.y * p.y;
    double radial = r2 * (k[0] + r2 * (k[1] + r2 * k[2]));
    struct vec2 sum = {p.x * radial + 2 * k[3] * p.x * p.y + k[4] * (r2 + 2 * p.x * p.x),
                       p.y * radial + 2 * k[4] * p.x * p.y + k[3] * (r2 + 2 * p.y * p.y)};
    if (map->is_bent) {
        double terms[BEND_TERMS];
        bend_terms(p, terms);
        for (int i = 0; i < BEND_TERMS; i++) {
            sum.x += map->unknowns[FIRST_BEND + i] * terms[i];
            sum.y += map->unknowns[FIRST_BEND + BEND_TERMS + i] * terms[i];
        }
    }
    return sum;
}

static struct vec2 displace(const struct plane_map *map, struct vec2 point) {
    struct vec2 by = displacement(map, point);
    return (struct vec2){point.x + by.x, point.y + by.y};
}

static struct vec2 undisplace(const struct plane_map *map, struct vec2 target) {
    struct vec2 point = target;
    for (int i = 0; i < 40; i++) {
        struct vec2 by = displacement(map, point);
        point = (struct vec2){target.x - by.x, target.y - by.y};
    }
    return point;
}

static struct vec2 project_photo(const struct plane_map *photo, struct vec2 displaced) {
    struct homography corrected = correction(photo);
    return homography_apply(&photo->start, homography_apply(&corrected, displaced));
}

static struct vec2 project_display(const struct plane_map *display, struct vec2 point) {
    struct homography corrected = correction(display);
    return homography_apply(&corrected, homography_apply(&display->start, point));
}

struct vec2 photo_to_wall(const struct plane_map *photo, struct vec2 point) {
    return project_photo(photo, displace(photo, point));
}

struct homography photo_homography(const struct plane_map *photo) {
    struct homography corrected = correction(photo);
    return homography_chain(&corrected, &photo->start);
}

struct vec2 wall_to_photo(const struct plane_map *photo, struct vec2 point) {
    struct homography whole = photo_homography(photo);
    whole = homography_invert(&whole);
    return undisplace(photo, homography_apply(&whole, point));
}

struct vec2 wall_to_output(const struct plane_map *display, struct vec2 point) {
    return displace(display, project_display(display, point));
}

struct vec2 output_to_wall(const struct plane_map *display, struct vec2 point) {
    struct homography whole = correction(display);
    whole = homography_chain(&display->start, &whole);
    whole = homography_invert(&whole);
    return homography_apply(&whole, undisplace(display, point));
}

static size_t map_count(const struct fit *fit) {
    return fit->display_count + fit->photo_count;
}

void fit_init(struct fit *fit, size_t displays, size_t photos, struct sighting *sightings,
              size_t count) {
    struct plane_map *maps = must_alloc((displays + photos) * sizeof *maps);
    *fit = (struct fit){displays, photos, count, maps, maps + displays, sightings};
    for (size_t i = 0; i < map_count(fit); i++) {
        maps[i].start = HOMOGRAPHY_IDENTITY;
    }
}

struct fit fit_copy(const struct fit *fit) {
    struct fit copy = *fit;
    copy.displays = must_copy(fit->displays, map_count(fit) * sizeof *fit->displays);
    copy.photos = copy.displays + fit->display_count;
    return copy;
}

void fit_finish(struct fit *fit) {
    free(fit->displays);
    *fit = (struct fit){0};
}

/* The pairs of points that tie one map to those that are `placed`; NULL stands for all. */
static size_t gather_pairs(const struct fit *fit, size_t map, const bool *placed,
                           struct point_pair *pairs) {
    size_t count = 0;
    for (size_t i = 0; i < fit->sighting_count; i++) {
        const struct sighting *s = &fit->sightings[i];
        size_t photo = fit->display_count + s->photo;
        if (s->use != USE_NONE && s->display == map && (!placed || placed[photo])) {
            pairs[count++] =
                (struct point_pair){photo_to_wall(&fit->photos[s->photo], s->seen), s->drawn};
        } else if (s->use != USE_NONE && photo == map && (!placed || placed[s->display])) {
            pairs[count++] =
                (struct point_pair){s->seen, output_to_wall(&fit->displays[s->display], s->drawn)};
        }
    }
    return count;
}

bool fit_start(struct fit *fit, size_t *unreached) {
    bool *placed = must_alloc(map_count(fit) * sizeof *placed);
    struct point_pair *pairs = must_alloc((fit->sighting_count + 1) * sizeof *pairs);
    placed[fit->display_count] = true;
    /* A few markers at a photo's edge give a poor guess, so they are the last resort. */
    for (size_t least = 64; least >= 8;) {
        bool advanced = false;
        for (size_t i = 0; i < map_count(fit); i++) {
            size_t count = placed[i] ? 0 : gather_pairs(fit, i, placed, pairs);
            if (count >= least && homography_fit(pairs, count, &fit->displays[i].start)) {
                placed[i] = advanced = true;
            }
        }
        least = advanced ? 64 : least / 2;
    }
    bool whole = true;
    for (size_t i = 0; i < map_count(fit); i++) {
        if (!placed[i]) {
            *unreached = i;
            whole = false;
        }
    }
    free(pairs);
    free(placed);
    return whole;
}

void fit_start_rigid(struct fit *fit) {
    struct point_pair *pairs = must_alloc((fit->sighting_count + 1) * sizeof *pairs);
    for (size_t i = 0; i < fit->display_count; i++) {
        size_t count = gather_pairs(fit, i, NULL, pairs);
        fit->displays[i] = (struct plane_map){.start = similarity_fit(pairs, count)};
    }
    free(pairs);
}

void fit_restart_displays(struct fit *fit) {
    struct point_pair *pairs = must_alloc((fit->sighting_count + 1) * sizeof *pairs);
    for (size_t i = 0; i < fit->display_count; i++) {
        struct plane_map fresh = {0};
        if (homography_fit(pairs, gather_pairs(fit, i, NULL, pairs), &fresh.start)) {
            fit->displays[i] = fresh;
        }
    }
    free(pairs);
}

static struct vec2 landing(const struct fit *fit, const struct sighting *s) {
    return wall_to_output(&fit->displays[s->display],
                          photo_to_wall(&fit->photos[s->photo], s->seen));
}

double fit_miss(const struct fit *fit, const struct sighting *sighting) {
    return vec2_distance(landing(fit, sighting), sighting->drawn) * sighting->scale;
}

double fit_error(const struct fit *fit, enum sighting_use use) {
    double squares = 0;
    size_t count = 0;
    for (size_t i = 0; i < fit->sighting_count; i++) {
        if (fit->sightings[i].use == use) {
            squares += pow(fit_miss(fit, &fit->sightings[i]), 2);
            count++;
        }
    }
    return count > 0 ? sqrt(squares / (double)count) : 0;
}

/* How large an unknown is expected to be: 0 holds it still. The first photo defines the wall,
 * so it keeps still in what the displays could make up for. */
static double expected_size(const struct fit *fit, struct model model, size_t map, int unknown) {
    bool is_photo = map >= fit->display_count;
    bool is_first = map == fit->display_count;
    if (unknown >= FIRST_BEND) {
        int term = (unknown - FIRST_BEND) % BEND_TERMS;
        double degree = floor((sqrt(8 * term + 1) - 1) / 2);
        bool is_only = is_photo && fit->photo_count == 1;
        return is_only ? 0 : model.bend * pow(bend_decay, fmax(degree - 2, 0));
    }
    if (model.bend > 0) {
        return 0;
    }
    if (unknown >= FIRST_LENS) {
        static const double lens[] = {0.05, 0.02, 0.005, 0.001, 0.001};
        return is_photo && model.has_lens ? lens[unknown - FIRST_LENS] : 0;
    }
    if (unknown >= FIRST_PROJECTIVE && model.is_rigid) {
        return is_photo;
    }
    return !is_first;
}

/* The unknowns that one run may change, numbered map by map. */
struct run {
    struct fit *fit;
    enum sighting_use held_out;
    size_t count;
    size_t *begins; /* for each map, and one more */
    size_t *first;  /* for struct equations */
    double **values;
    double *stiffness;
};

static void run_init(struct run *run, struct model model) {
    struct fit *fit = run->fit;
    size_t most = map_count(fit) * MAP_UNKNOWNS;
    run->begins = must_alloc((map_count(fit) + 1) * sizeof *run->begins);
    run->first = must_alloc(most * sizeof *run->first);
    run->values = must_alloc(most * sizeof *run->values);
    run->stiffness = must_alloc(most * sizeof *run->stiffness);
    for (size_t map = 0; map < map_count(fit); map++) {
        for (int i = 0; i < MAP_UNKNOWNS; i++) {
            double size = expected_size(fit, model, map, i);
            if (size > 0) {
                fit->displays[map].is_bent |= i >= FIRST_BEND;
                run->first[run->count] = map < fit->display_count ? run->begins[map] : 0;
                run->values[run->count] = &fit->displays[map].unknowns[i];
                run->stiffness[run->count++] = usual_noise / size;
            }
        }
        run->begins[map + 1] = run->count;
    }
}

static bool run_uses(const struct run *run, const struct sighting *sighting) {
    return sighting->use != USE_NONE && sighting->use != run->held_out;
}

static double run_cost(const struct run *run) {
    double squares = 0;
    for (size_t i = 0; i < run->fit->sighting_count; i++) {
        if (run_uses(run, &run->fit->sightings[i])) {
            squares += pow(fit_miss(run->fit, &run->fit->sightings[i]), 2);
        }
    }
    for (size_t i = 0; i < run->count; i++) {
        squares += pow(run->stiffness[i] * *run->values[i], 2);
    }
    return squares;
}

/* How one sighting's landing moves with each unknown that it depends on. */
struct slopes {
    size_t count;
    size_t unknowns[2 * MAP_UNKNOWNS];
    double x[2 * MAP_UNKNOWNS], y[2 * MAP_UNKNOWNS];
};

/* By differences. A polynomial's terms only multiply the slope of its constant, which saves most.
 */
static void add_slopes(const struct run *run, const struct sighting *s, size_t map,
                       struct vec2 bent_at, struct slopes *slopes) {
    static const double step = 1e-7;
    struct vec2 lands = landing(run->fit, s);
    double terms[BEND_TERMS];
    bend_terms(bent_at, terms);
    struct vec2 slope = {0, 0};
    for (size_t i = run->begins[map]; i < run->begins[map + 1]; i++) {
        ptrdiff_t unknown = run->values[i] - run->fit->displays[map].unknowns;
        ptrdiff_t term = unknown < FIRST_BEND ? 0 : (unknown - FIRST_BEND) % BEND_TERMS;
        if (term == 0) {
            double value = *run->values[i];
            *run->values[i] += step;
            struct vec2 moved = landing(run->fit, s);
            *run->values[i] = value;
            slope = (struct vec2){(moved.x - lands.x) / step, (moved.y - lands.y) / step};
        }
        slopes->unknowns[slopes->count] = i;
        slopes->x[slopes->count] = slope.x * terms[term] * s->scale;
        slopes->y[slopes->count++] = slope.y * terms[term] * s->scale;
    }
}

static void linearise(const struct run *run, struct equations *equations) {
    const struct fit *fit = run->fit;
    equations_init(equations, run->count, run->first);
    for (size_t i = 0; i < fit->sighting_count; i++) {
        const struct sighting *s = &fit->sightings[i];
        if (!run_uses(run, s)) {
            continue;
        }
        struct slopes slopes;
        slopes.count = 0;
        struct vec2 wall = photo_to_wall(&fit->photos[s->photo], s->seen);
        add_slopes(run, s, s->display, project_display(&fit->displays[s->display], wall), &slopes);
        add_slopes(run, s, fit->display_count + s->photo, s->seen, &slopes);
        struct vec2 lands = landing(fit, s);
        equations_add(equations, slopes.count, slopes.unknowns, slopes.x,
                      (s->drawn.x - lands.x) * s->scale);
        equations_add(equations, slopes.count, slopes.unknowns, slopes.y,
                      (s->drawn.y - lands.y) * s->scale);
    }
    for (size_t i = 0; i < run->count; i++) {
        equations_add(equations, 1, &i, &run->stiffness[i], -run->stiffness[i] * *run->values[i]);
    }
}

static bool take_step(const struct run *run, double damping) {
    struct equations equations;
    linearise(run, &equations);
    double *change = must_alloc(run->count * sizeof *change);
    bool solved = equations_solve(&equations, damping, change);
    for (size_t i = 0; solved && i < run->count; i++) {
        *run->values[i] += change[i];
    }
    free(change);
    equations_finish(&equations);
    return solved;
}

/* Gauss and Newton's steps, with more damping if they fail. Lenses make narrow, bent
 * valleys, where a step overshoots and the next comes back far ahead: so a few may go uphill.
 * Returns the new cost, or `cost` if it finds no lower one. */
static double descend(const struct run *run, double cost) {
    static const double dampings[] = {0, 1e-9, 1e-6, 1e-3, 1};
    double *before = must_alloc(run->count * sizeof *before);
    for (size_t i = 0; i < run->count; i++) {
        before[i] = *run->values[i];
    }
    double reached = cost;
    bool is_down = false;
    for (size_t attempt = 0; !is_down && attempt < ARRAY_LENGTH(dampings); attempt++) {
        for (int i = 0; !is_down && i < 4 && take_step(run, dampings[attempt]); i++) {
            reached = run_cost(run);
            is_down = reached < 1.0001 * cost; /* at the bottom, rounding may raise it */
        }
        for (size_t i = 0; !is_down && i < run->count; i++) {
            *run->values[i] = before[i];
        }
    }
    free(before);
    return is_down ? reached : cost;
}

void fit_run(struct fit *fit, struct model model, enum sighting_use held_out) {
    struct run run = {.fit = fit, .held_out = held_out};
    run_init(&run, model);
    double cost = run_cost(&run);
    for (int i = 0; i < 12 && isfinite(cost); i++) {
        double before = cost;
        cost = descend(&run, cost);
        if (cost > 0.999 * before) {
            break;
        }
    }
    free(run.begins);
    free(run.first);
    free(run.values);
    free(run.stiffness);
}

/* Each display is judged by itself, so that one which fits badly is reported and not dropped. */
static bool drop_outliers(struct fit *fit) {
    double *misses = must_alloc((fit->sighting_count + 1) * sizeof *misses);
    bool dropped = false;
    for (size_t display = 0; display < fit->display_count; display++) {
        size_t count = 0;
        for (size_t i = 0; i < fit->sighting_count; i++) {
            if (fit->sightings[i].display == display && fit->sightings[i].use != USE_NONE) {
                misses[count++] = fit_miss(fit, &fit->sightings[i]);
            }
        }
        double limit = 6 * fmax(median(misses, count), usual_noise);
        for (size_t i = 0; i < fit->sighting_count; i++) {
            struct sighting *s = &fit->sightings[i];
            if (s->display == display && s->use != USE_NONE && fit_miss(fit, s) > limit) {
                s->use = USE_NONE;
                dropped = true;
            }
        }
    }
    free(misses);
    return dropped;
}

void fit_run_robustly(struct fit *fit, struct model model) {
    fit_run(fit, model, USE_NONE);
    for (int i = 0; i < 3 && drop_outliers(fit); i++) {
        fit_run(fit, model, USE_NONE);
    }
}
