namespace Camrig
{
    /// <summary>Follows one document, through lost links and deletions. Nothing here waits.</summary>
    public sealed class Subscription : Part
    {
        readonly Listener listener;

        internal Subscription(Client client, string path, double delay) : base(client)
        {
            byte[] pathBytes = Native.Required(path, nameof(path));
            System.IntPtr owner = client.Handle;
            listener = new Listener(path.Split('?')[0]);
            var options = new Native.SubscribeOptions
            {
                OnUpdate = Listener.OnUpdate, OnError = Listener.OnError, Context = listener.Context, Delay = delay,
            };
            Handle = Native.camrig_subscribe(owner, pathBytes, ref options);
        }

        /// <summary>The newest state as JSON text, or null while there is none.</summary>
        public string Body => listener.Body;

        /// <summary>Why no updates come, or null. A document that does not exist has the status 404.</summary>
        public CamrigException Error => listener.Error;

        /// <summary>Fills in the view for a time on the daemon's clock. False until the first update.</summary>
        public bool Sample(double time, View view) => view.Unpack(Native.camrig_sample(Handle, time, ref view.Raw));

        /// <summary>The time to animate by in that view's picture. NaN until the first update.</summary>
        public double SceneTime(double time) => Native.camrig_scene_time(Handle, time);

        /// <summary>A wand or the like, or null if the view has none of this name.</summary>
        public Tracked SampleTracked(double time, string name) =>
            Native.camrig_sample_tracked(Handle, time, Native.Required(name, nameof(name)), out Native.Tracked thing) != 0
                ? new Tracked(thing) : null;

        internal override void Close()
        {
            Native.camrig_unsubscribe(Handle);
            listener.Free();
        }
    }
}
