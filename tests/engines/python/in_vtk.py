"""Draws the shots of a job file with VTK, in a window whose interactor runs the loop."""

import json
import sys

import vtkmodules.vtkRenderingOpenGL2  # noqa: F401
import vtkmodules.vtkRenderingUI  # noqa: F401
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
from vtkmodules.vtkIOImage import vtkPNGWriter
from vtkmodules.vtkRenderingCore import (vtkActor, vtkPolyDataMapper, vtkRenderer, vtkRenderWindow,
                                         vtkRenderWindowInteractor, vtkWindowToImageFilter)

import camrig
import camrig.vtk

job = json.load(open(sys.argv[1]))
client = camrig.connect(job["url"])
renderer, window, interactor = vtkRenderer(), vtkRenderWindow(), vtkRenderWindowInteractor()
window.SetSize(*job["size"])
window.SetMultiSamples(0)
window.AddRenderer(renderer)
interactor.SetRenderWindow(window)
interactor.SetInteractorStyle(None)


def actor_of(marker):
    points, cells, data, mapper, actor = vtkPoints(), vtkCellArray(), vtkPolyData(), vtkPolyDataMapper(), vtkActor()
    ids = [points.InsertNextPoint(corner) for corner in marker["triangles"]]
    for first in ids[::3]:
        cells.InsertNextCell(3, ids[first:first + 3])
    data.SetPoints(points)
    data.SetPolys(cells)
    mapper.SetInputData(data)
    actor.SetMapper(mapper)
    actor.GetProperty().SetColor(marker["color"])
    actor.GetProperty().LightingOff()
    return actor


def ray_through(x, y):
    ends = []
    for depth in 0, 0.5:
        renderer.SetDisplayPoint(x, job["size"][1] - y, depth)
        renderer.DisplayToWorld()
        ends.append(renderer.GetWorldPoint()[:3])
    return {"origin": ends[0], "direction": [b - a for a, b in zip(*ends)]}


rays = []
for shot in job["shots"]:
    renderer.RemoveAllViewProps()
    for marker in shot["markers"]:
        renderer.AddActor(actor_of(marker))
    stop = camrig.vtk.follow(renderer, client.subscribe(shot["path"], wait=30))
    picture, writer = vtkWindowToImageFilter(), vtkPNGWriter()
    picture.SetInput(window)
    picture.ShouldRerenderOff()
    picture.ReadFrontBufferOff()
    window.Render()
    writer.SetInputConnection(picture.GetOutputPort())
    writer.SetFileName(f"{job['folder']}/{shot['name']}.png")
    writer.Write()
    rays.append([ray_through(*marker["pixel"]) for marker in shot["markers"]])
    stop()

# Nothing but the adapter's timer draws now. The loop ends once it has drawn a move.
camrig.vtk.follow(renderer, client.subscribe("cameras/main", wait=30))
window.Render()
camera = renderer.GetActiveCamera()
window.AddObserver("EndEvent", lambda *_: camera.GetPosition()[0] == 4 and interactor.ExitCallback())
client.send("PATCH", "cameras/main", {"eye": [4, 5, 6]})
interactor.Start()
print(json.dumps({"rays": rays, "eye": camera.GetPosition()}))
