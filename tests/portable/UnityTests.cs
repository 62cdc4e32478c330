// The cases that unity.test.mjs runs under Mono: tests.exe CASE URL
using System;
using System.Globalization;
using System.Linq;
using System.Reflection;
using System.Threading;
using Camrig;

static class UnityTests
{
    const BindingFlags Private = BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;
    static string url;

    static void Main(string[] args)
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        url = args[1];
        typeof(UnityTests).GetMethod(args[0], Private).Invoke(null, null);
    }

    static void Equal<T>(T actual, T expected)
    {
        if (!Equals(actual, expected)) throw new Exception($"{actual} is not {expected}");
    }

    static T Throws<T>(Action action) where T : Exception
    {
        try { action(); }
        catch (T error) { return error; }
        throw new Exception($"There was no {typeof(T)}");
    }

    static void Until(Func<bool> holds)
    {
        for (DateTime end = DateTime.UtcNow.AddSeconds(30); !holds(); Thread.Sleep(2))
        {
            if (DateTime.UtcNow > end) throw new TimeoutException();
        }
    }

    static string Call(this Client client, string method, string path, string body = null, ulong? ifRev = null) =>
        client.CallAsync(method, path, body, ifRev).GetAwaiter().GetResult();

    static void Tell(this CamrigCamera component, string message) => typeof(CamrigCamera).GetMethod(message, Private).Invoke(component, null);

    /// <summary>Runs the engine's frames until something holds.</summary>
    static void Play(this CamrigCamera component, Func<bool> holds) => Until(() =>
    {
        component.Tell("Update");
        component.Coroutine.MoveNext();
        return holds();
    });

    static CamrigCamera Enable(string display, bool lockstep = false)
    {
        var component = new CamrigCamera { url = url, rig = "cave", display = display, lockstep = lockstep };
        component.Tell("OnEnable");
        return component;
    }

    static string List(params float[] values) => $"[{string.Join(",", values.Select(value => value.ToString("R")))}]";

    static void PrintCamera()
    {
        CamrigCamera component = Enable("left");
        UnityEngine.Camera camera = component.camera;
        component.Play(() => camera.projectionMatrix != null);
        Console.WriteLine($"[{List(component.transform.position.Values)},{List(component.transform.rotation.Values)}," +
            $"{List(camera.projectionMatrix.Values)},{List(camera.nearClipPlane, camera.farClipPlane, camera.aspect)}]");
        component.Tell("OnDisable");
        Equal(camera.projectionMatrix, null);
    }

    static void Calls()
    {
        var client = new Client(url);
        Subscription camera = client.Subscribe("cameras/main");
        Equal(client.Call("PATCH", "cameras/main", "{\"eye\":[1,2,3],\"yaw\":0,\"pitch\":0,\"data\":{\"text\":\"größer 🙂\"}}").Contains("größer 🙂"), true);
        var view = new View();
        Until(() => camera.Sample(client.Now, view) && view.Data != "");
        Equal(view.Data, "{\"text\":\"größer 🙂\"}");
        Equal(Math.Round(view.Eye[2], 9), 3);
        Equal(Math.Round(view.ViewMatrix[12], 9), -1);
        Equal(view.ViewProjectionMatrix[0], view.ProjectionMatrix[0]);
        Equal(client.State, State.Connected);

        Equal(Throws<CamrigException>(() => client.Call("PATCH", "cameras/main", "{}", view.Rev + 9)).Status, 412);
        Equal(Throws<CamrigException>(() => client.Call("PATCH", "cameras/main", "{\"projection\":{\"near\":-1}}")).Field, "projection.near");
        Throws<ArgumentException>(() => client.Call("PATCH", "cameras/main", "{yaw"));
        Throws<ArgumentException>(() => client.Send("PATCH", "cameras/main", "{yaw"));
        Throws<ArgumentNullException>(() => client.Subscribe(null));
        Equal(client.Send("PATCH", "cameras/main", "{\"label\":\"sent\"}"), true);
        Until(() => camera.Body.Contains("\"sent\""));
        client.Send("PATCH", "cameras/absent", "{}");
        Until(() => client.TakeRefusal()?.Status == 404);

        var lastCall = client.CallAsync("GET", "cameras/main");
        client.Dispose();
        client.Dispose();
        Equal(lastCall.Result.Contains("\"sent\""), true);
        Throws<ObjectDisposedException>(() => camera.Sample(0, view));
        Throws<ObjectDisposedException>(() => client.Subscribe("cameras/main"));
    }

    static void Scene(bool lockstep)
    {
        CamrigCamera component = Enable("left", lockstep);
        Client client = component.Node.Client;
        SceneEvent heard = null;
        component.EventDue += due => heard = due;
        client.Call("PATCH", "cameras/main/clock", "{\"time\":42,\"playing\":false}");
        client.Call("PATCH", "rigs/cave", "{\"tracked\":{\"wand\":{\"position\":[0,0,0],\"buttons\":[false,true],\"analog\":[0.5]}}}");
        component.Play(() => component.Node.SceneTime == 42 && component.Node.GetTracked("wand") != null);
        Equal(component.Node.GetTracked("wand").Buttons, 2u);
        Equal(component.Node.GetTracked("wand").Analog[0], 0.5);
        client.Call("POST", "cameras/main/events", "{\"name\":\"doors\",\"data\":[1]}");
        component.Play(() => heard != null);
        Equal($"{heard.Name} {heard.Data} {heard.Missed}", "doors [1] False");
        if (lockstep) Throws<InvalidOperationException>(() => client.Join("cave"));
        component.Tell("OnDisable");
    }

    static void TimedScene() => Scene(false);

    static void LockstepScene() => Scene(true);

    /// <summary>The test starts the daemon, and then makes the display, as each warning is printed.</summary>
    static void LateDaemon()
    {
        CamrigCamera component = Enable("left", lockstep: true);
        component.Play(() => component.Node.Error?.Code == "unreachable");
        Equal(component.Node.Client.Send("PATCH", "cameras/main", "{}"), false);
        Console.WriteLine("unreachable");
        component.Play(() => UnityEngine.Debug.Warnings.Contains("camrig: There is no rigs/cave/views/left"));
        Console.WriteLine("missing");
        component.Play(() => component.camera.projectionMatrix != null && component.Node.Error == null);
        component.Tell("OnDisable");
    }

    static void WrongSettings()
    {
        Throws<ArgumentException>(() => new Client("ftp://127.0.0.1"));
        Throws<ArgumentException>(() => new DisplayNode(url, "cave", ""));
        using (var node = new DisplayNode(url, "cave", "left", "wrong"))
        {
            Until(() => !node.BeginFrame() && node.Error?.Status == 401);
        }
        using (var client = new Client(url, "view-token-0123456789")) client.Call("GET", "cameras/main");
    }
}
