namespace Camrig
{
    public sealed class SceneEvent
    {
        /// <summary>It stands for events that were no longer kept, and the rest is empty.</summary>
        public bool Missed { get; }
        public ulong Id { get; }
        public double Time { get; }
        public string Name { get; }

        /// <summary>The path on whose key it lies, or empty.</summary>
        public string Path { get; }

        /// <summary>JSON text, or empty.</summary>
        public string Data { get; }

        internal unsafe SceneEvent(Native.Event* raw)
        {
            Missed = raw->Missed != 0;
            Id = raw->Id;
            Time = raw->Time;
            Name = Native.Text(raw->Name);
            Path = Native.Text(raw->Path);
            Data = Native.Text(raw->Data);
        }
    }

    /// <summary>Gathers events, through lost links, until they are due.</summary>
    public sealed class Events : Part
    {
        internal Events(Client client, string path, double delay) : base(client)
        {
            var options = new Native.SubscribeOptions { Delay = delay };
            Handle = Native.camrig_subscribe_events(client.Handle, Native.Required(path, nameof(path)), ref options);
        }

        /// <summary>Takes the next that is due at the time of a sample or a frame's moment, or gives null.</summary>
        public unsafe SceneEvent Next(double time)
        {
            Native.Event* raw = Native.camrig_next_event(Handle, time);
            return raw == null ? null : new SceneEvent(raw);
        }

        internal override void Close() => Native.camrig_unsubscribe_events(Handle);
    }
}
