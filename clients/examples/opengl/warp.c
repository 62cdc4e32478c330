#include "warp.h"

#define GL_GLEXT_PROTOTYPES /* On Windows, use a loader such as glad in its place. */
#include <GL/gl.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

static const char VERTEX_SHADER[] =
    "#version 130\n"
    "uniform mat4 texture_matrix;\n"
    "in vec2 position; in vec4 source; in float vertex_gain;\n"
    "out vec2 place; out vec3 point; out float share;\n"
    "void main() {\n"
    "    place = position;\n"
    "    point = (texture_matrix * source).xyw;\n"
    "    share = vertex_gain;\n"
    "    gl_Position = vec4(2.0 * position.x - 1.0, 1.0 - 2.0 * position.y, 0.0, 1.0);\n"
    "}\n";

/* It filters the picture itself, in linear light, and dithers by less than half a step. */
static const char FRAGMENT_SHADER[] =
    "#version 130\n"
    "uniform sampler2D picture, blend, mask, black;\n"
    "uniform ivec2 size; uniform vec2 margin; uniform vec3 gain; uniform float gamma;\n"
    "in vec2 place; in vec3 point; in float share;\n"
    "vec3 light(ivec2 texel) {\n"
    "    return pow(texelFetch(picture, clamp(texel, ivec2(0), size - 1), 0).rgb, vec3(gamma));\n"
    "}\n"
    "void main() {\n"
    "    vec2 st = point.xy / point.z;\n"
    "    if (point.z <= 0.0 || any(lessThan(min(st, 1.0 - st), margin))) discard;\n"
    "    vec2 at = vec2(st.x, 1.0 - st.y) * vec2(size) - 0.5, part = fract(at);\n"
    "    ivec2 low = ivec2(floor(at));\n"
    "    vec3 lit = mix(mix(light(low), light(low + ivec2(1, 0)), part.x),\n"
    "                   mix(light(low + ivec2(0, 1)), light(low + 1), part.x), part.y);\n"
    "    lit *= gain * max(share, 0.0);\n"
    "    lit *= textureLod(blend, place, 0.0).rgb * textureLod(mask, place, 0.0).rgb;\n"
    "    lit = mix(min(lit, 1.0), vec3(1.0), textureLod(black, place, 0.0).rgb);\n"
    "    float noise = fract(52.9829189 * fract(dot(gl_FragCoord.xy, vec2(0.06711056, "
    "0.00583715))));\n"
    "    gl_FragColor = vec4(pow(lit, vec3(1.0 / gamma)) + (noise - 0.5) * 0.98 / 255.0, 1.0);\n"
    "}\n";

/* Each is bound to the texture unit of its number. */
enum texture {
    PICTURE,
    BLEND,
    MASK,
    BLACK,
    TEXTURE_COUNT
};

/* The mesh comes after one triangle that covers the output with a gain of 0. That draws the black
 * lift where the mesh does not reach. */
static const struct camrig_warp_vertex UNLIT[3] = {
    {0, 0, {0, 0, 0, 1}, 0}, {2, 0, {0, 0, 0, 1}, 0}, {0, 2, {0, 0, 0, 1}, 0}};

static GLuint program, textures[TEXTURE_COUNT], framebuffer, depth;
static GLuint unlit_array, mesh_array, vertex_buffer, index_buffer;
static int room[2];            /* the size of the picture's texture */
static uint64_t serial_on_gpu; /* 0 before the first warp */

static GLint uniform(const char *name) {
    return glGetUniformLocation(program, name);
}

static void attach_shader(GLenum type, const char *source) {
    GLuint shader = glCreateShader(type);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
}

static void link_program(void) {
    program = glCreateProgram();
    attach_shader(GL_VERTEX_SHADER, VERTEX_SHADER);
    attach_shader(GL_FRAGMENT_SHADER, FRAGMENT_SHADER);
    glBindAttribLocation(program, 0, "position");
    glBindAttribLocation(program, 1, "source");
    glBindAttribLocation(program, 2, "vertex_gain");
    glLinkProgram(program);
    GLint linked;
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    if (!linked) {
        char log[1024];
        glGetProgramInfoLog(program, sizeof log, NULL, log);
        fprintf(stderr, "The warp's shaders do not link: %s\n", log);
        exit(1);
    }
}

/* Makes a vertex array over a new buffer, and leaves both bound. */
static GLuint create_array(GLuint *buffer) {
    static const GLint counts[3] = {2, 4, 1};
    static const size_t offsets[3] = {offsetof(struct camrig_warp_vertex, x),
                                      offsetof(struct camrig_warp_vertex, source),
                                      offsetof(struct camrig_warp_vertex, gain)};
    GLuint array;
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    glGenBuffers(1, buffer);
    glBindBuffer(GL_ARRAY_BUFFER, *buffer);
    for (GLuint i = 0; i < 3; i++) {
        glEnableVertexAttribArray(i);
        glVertexAttribPointer(i, counts[i], GL_FLOAT, GL_FALSE, sizeof(struct camrig_warp_vertex),
                              (const void *)offsets[i]); // NOLINT(performance-no-int-to-ptr)
    }
    return array;
}

static void set_up(void) {
    static const char *const samplers[TEXTURE_COUNT] = {"picture", "blend", "mask", "black"};
    link_program();
    glUseProgram(program);
    glGenTextures(TEXTURE_COUNT, textures);
    for (int unit = 0; unit < TEXTURE_COUNT; unit++) {
        glUniform1i(uniform(samplers[unit]), unit);
        glBindTexture(GL_TEXTURE_2D, textures[unit]);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
    }
    glUseProgram(0);
    glGenFramebuffers(1, &framebuffer);
    glGenRenderbuffers(1, &depth);
    GLuint unlit_buffer;
    unlit_array = create_array(&unlit_buffer);
    glBufferData(GL_ARRAY_BUFFER, sizeof UNLIT, UNLIT, GL_STATIC_DRAW);
    mesh_array = create_array(&vertex_buffer);
    glGenBuffers(1, &index_buffer);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, index_buffer);
}

static void upload_map(enum texture texture, const struct camrig_warp_map *map) {
    bool grey = map->channels == 1;
    const GLint swizzle[4] = {GL_RED, grey ? GL_RED : GL_GREEN, grey ? GL_RED : GL_BLUE, GL_ONE};
    glBindTexture(GL_TEXTURE_2D, textures[texture]);
    glPixelStorei(GL_UNPACK_ALIGNMENT, 2);
    glTexImage2D(GL_TEXTURE_2D, 0, grey ? GL_R16 : GL_RGB16, map->width, map->height, 0,
                 grey ? GL_RED : GL_RGB, GL_UNSIGNED_SHORT, map->samples);
    glTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_RGBA, swizzle);
}

static void upload(const struct camrig_warp *warp) {
    glBindVertexArray(mesh_array);
    glBindBuffer(GL_ARRAY_BUFFER, vertex_buffer);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(warp->vertex_count * sizeof *warp->vertices),
                 warp->vertices, GL_STATIC_DRAW);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, (GLsizeiptr)(warp->index_count * sizeof *warp->indices),
                 warp->indices, GL_STATIC_DRAW);
    glBindVertexArray(0);
    upload_map(BLEND, &warp->blend);
    upload_map(MASK, &warp->mask);
    upload_map(BLACK, &warp->black);
    serial_on_gpu = warp->serial;
}

/* Binds the picture as the target of a pass. It only ever grows. */
static void target_picture(const int size[2]) {
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glViewport(0, 0, size[0], size[1]);
    if (size[0] <= room[0] && size[1] <= room[1]) {
        return;
    }
    room[0] = size[0] > room[0] ? size[0] : room[0];
    room[1] = size[1] > room[1] ? size[1] : room[1];
    glBindTexture(GL_TEXTURE_2D, textures[PICTURE]);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, room[0], room[1], 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, textures[PICTURE],
                           0);
    glBindRenderbuffer(GL_RENDERBUFFER, depth);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT24, room[0], room[1]);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, depth);
}

/* Draws the mesh for `pass`, or with no pass the unlit triangle. */
static void draw_last_pass(const struct camrig_warp *warp, const struct camrig_pass *pass) {
    static const struct camrig_pass whole = {
        .size = {1, 1}, .texture_matrix = {[15] = 1}, .margin = {-1, -1}};
    const struct camrig_pass *source = pass ? pass : &whole;
    glDisable(GL_DEPTH_TEST);
    glDisable(GL_CULL_FACE);
    glDisable(GL_BLEND);
    glUseProgram(program);
    for (int unit = TEXTURE_COUNT - 1; unit >= 0; unit--) {
        glActiveTexture(GL_TEXTURE0 + unit);
        glBindTexture(GL_TEXTURE_2D, textures[unit]);
    }
    glUniformMatrix4fv(uniform("texture_matrix"), 1, GL_FALSE, source->texture_matrix);
    glUniform2iv(uniform("size"), 1, source->size);
    glUniform2fv(uniform("margin"), 1, source->margin);
    glUniform3fv(uniform("gain"), 1, warp->gain);
    glUniform1f(uniform("gamma"), warp->gamma);
    if (pass) {
        glBindVertexArray(mesh_array);
        glDrawElements(GL_TRIANGLES, (GLsizei)warp->index_count, GL_UNSIGNED_INT, NULL);
    } else {
        glBindVertexArray(unlit_array);
        glDrawArrays(GL_TRIANGLES, 0, 3);
    }
    glBindVertexArray(0);
    glUseProgram(0);
}

void draw_warped(const struct camrig_warp *warp, const struct camrig_view *view, int width,
                 int height, void (*draw)(const struct camrig_view *view)) {
    glViewport(0, 0, width, height);
    if (!warp || !view) {
        glClear(GL_COLOR_BUFFER_BIT);
        return;
    }
    if (!warp->warped) {
        draw(view);
        return;
    }
    if (!program) {
        set_up();
    }
    if (warp->serial != serial_on_gpu) {
        upload(warp);
    }
    GLint output;
    glGetIntegerv(GL_FRAMEBUFFER_BINDING, &output);
    draw_last_pass(warp, NULL);
    for (int i = 0; i < warp->pass_count; i++) {
        struct camrig_pass pass;
        camrig_get_pass(warp, i, view, width, height, &pass);
        target_picture(pass.size);
        draw(&pass.view);
        glBindFramebuffer(GL_FRAMEBUFFER, (GLuint)output);
        glViewport(0, 0, width, height);
        draw_last_pass(warp, &pass);
    }
}
