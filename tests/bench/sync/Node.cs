// The twin of node.c in its mode "sample", on the Unity package's core: mono sync-node.exe URL RIG DISPLAY
using System;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Threading;
using Camrig;

static class Node
{
    const double Rate = 60;
    const int ClockMonotonic = 1;

    [DllImport("libc")] static extern int clock_gettime(int clock, long[] time);

    static double Monotonic()
    {
        var time = new long[2];
        clock_gettime(ClockMonotonic, time);
        return time[0] + time[1] * 1e-9;
    }

    static void Main(string[] args)
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        var client = new Client(args[0], name: args[2]);
        Subscription subscription = client.Subscribe($"rigs/{args[1]}/views/{args[2]}?ahead=4");
        var view = new View();
        for (State told = State.Connecting; ;)
        {
            Thread.Sleep((int)Math.Ceiling((1 - Monotonic() * Rate % 1) / Rate * 1000));
            if (client.State != told) Console.WriteLine($"{(told = client.State).ToString().ToLower()} {Monotonic():F6}");
            // A pause between reading the two clocks would count as an error of the client's.
            double local, time;
            do
            {
                local = Monotonic();
                time = client.Now;
            } while (Monotonic() - local > 50e-6);
            if (subscription.Sample(time, view)) Console.WriteLine($"sample {local:F6} {view.Eye[0]:F9}");
        }
    }
}
