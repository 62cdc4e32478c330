using System;

namespace Camrig
{
    /// <summary>All that it takes to draw one display of a rig, less the engine: BeginFrame, draw, EndFrame.</summary>
    public sealed class DisplayNode : IDisposable
    {
        const double LongestWait = 0.25;

        readonly string display;
        readonly Subscription subscription;
        readonly Lockstep lockstep;
        readonly Events events;
        double moment;
        bool hasFrame;

        /// <exception cref="ArgumentException">A URL or the token is malformed, or a name is empty.</exception>
        public DisplayNode(string urls, string rig, string display, string token = null, bool inLockstep = false)
        {
            if (string.IsNullOrEmpty(rig) || string.IsNullOrEmpty(display))
                throw new ArgumentException("camrig needs the names of a rig and of one of its displays");
            this.display = display;
            Client = new Client(urls, token, $"unity-{display}");
            string path = $"rigs/{Uri.EscapeDataString(rig)}/views/{Uri.EscapeDataString(display)}";
            // Asking for the future here spares us the states that it foretells.
            subscription = Client.Subscribe($"{path}?ahead=4");
            // A frame's moment trails the clock already.
            events = Client.SubscribeEvents(path, inLockstep ? -1 : 0);
            if (inLockstep) lockstep = Client.Join(rig, display);
        }

        public Client Client { get; }
        public View View { get; } = new View();
        public double SceneTime { get; private set; }

        /// <summary>What keeps new views away, or null: no daemon, a wrong token, a missing display.</summary>
        public CamrigException Error => Client.Error ?? subscription.Error;

        /// <summary>
        /// Fills in View and SceneTime, or gives false if there is nothing new to draw. It waits only in
        /// lockstep, and only while frames are coming.
        /// </summary>
        public bool BeginFrame()
        {
            if (lockstep == null)
            {
                moment = Client.Now;
                if (!subscription.Sample(moment, View)) return false;
                SceneTime = subscription.SceneTime(moment);
                return true;
            }
            hasFrame = lockstep.WaitFrame(hasFrame && Error == null ? LongestWait : 0);
            if (!hasFrame) return false;
            moment = lockstep.Moment;
            SceneTime = lockstep.SceneTime;
            return lockstep.GetView(display, View);
        }

        /// <summary>Takes the next event that is due in this frame, or gives null.</summary>
        public SceneEvent NextEvent() => events.Next(moment);

        /// <summary>A wand or the like in this frame, or null.</summary>
        public Tracked GetTracked(string name) => lockstep == null ? subscription.SampleTracked(moment, name) : lockstep.GetTracked(name);

        /// <summary>Call it between drawing and showing. In lockstep it waits for the other nodes.</summary>
        public void EndFrame()
        {
            if (!hasFrame) return;
            lockstep.Ready();
            lockstep.WaitSwap(LongestWait);
        }

        public void Dispose() => Client.Dispose();
    }
}
