"""Draws the shots of a job file in Blender, and publishes each camera back. Blender's own timers drive it all."""

import json
import os
import sys
import traceback

import bpy

import camrig
import camrig.blender

job = json.load(open(sys.argv[-1]))
client = camrig.connect(job["url"])
scene = bpy.context.scene
scene.render.engine = "CYCLES"
scene.render.resolution_x, scene.render.resolution_y = job["size"]
scene.render.dither_intensity = 0
scene.cycles.samples = 1
scene.cycles.use_denoising = False
scene.cycles.filter_width = 0.01
scene.view_settings.view_transform = "Standard"
scene.world = None


def add(marker):
    mesh = bpy.data.meshes.new("marker")
    mesh.from_pydata(marker["triangles"], [], [(i, i + 1, i + 2) for i in range(0, len(marker["triangles"]), 3)])
    material = bpy.data.materials.new("marker")
    material.use_nodes = True
    glow = material.node_tree.nodes.new("ShaderNodeEmission")
    glow.inputs["Color"].default_value = (*marker["color"], 1)
    material.node_tree.links.new(glow.outputs[0], material.node_tree.nodes["Material Output"].inputs[0])
    mesh.materials.append(material)
    scene.collection.objects.link(bpy.data.objects.new("marker", mesh))


def steps():
    for shot in job["shots"]:
        for thing in list(scene.objects):
            if thing != scene.camera:
                bpy.data.objects.remove(thing)
        for marker in shot["markers"]:
            add(marker)
        scene.camera.data.clip_start = 5
        stop = camrig.blender.follow(client, shot["path"])
        while scene.camera.data.clip_start == 5:
            yield
        stop()
        scene.render.filepath = f"{job['folder']}/{shot['name']}.png"
        bpy.ops.render.render(write_still=True)

        path = f"cameras/{shot['name']}-back"
        rev = client.call("PUT", path, {})["rev"]
        stop = camrig.blender.publish(client, path)
        while client.call("GET", path)["rev"] == rev:
            yield
        stop()


def step(running=steps()):
    try:
        next(running)
        return 0.01
    except StopIteration:
        os._exit(0)
    except Exception:
        traceback.print_exc()
        os._exit(1)


bpy.app.timers.register(step)
