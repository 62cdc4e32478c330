using System;

namespace Camrig
{
    /// <summary>Only is for a query without stereo=both.</summary>
    public enum Eye { Only, Left, Right }

    /// <summary>A place in a rig's lockstep: WaitFrame, draw, Ready, WaitSwap, show. One thread at a time uses it.</summary>
    public sealed class Lockstep : Part
    {
        Native.Frame frame;

        internal Lockstep(Client client, string rig, string displays, string query) : base(client)
        {
            IntPtr joined = Native.camrig_join(client.Handle, Native.Required(rig, nameof(rig)), Native.Optional(displays), Native.Optional(query));
            Handle = joined != IntPtr.Zero ? joined : throw new InvalidOperationException($"This client has joined {rig} already");
        }

        public ulong Frame => frame.Number;

        /// <summary>The frame's time on the daemon's clock, the same on every node.</summary>
        public double Moment => frame.Moment;

        public double SceneTime => Native.camrig_frame_scene_time(Handle);

        /// <summary>Takes the newest frame, or gives false after so many seconds.</summary>
        public bool WaitFrame(double timeout) => Native.camrig_wait_frame(Handle, timeout, ref frame) != 0;

        /// <summary>False if the frame has no such display or eye.</summary>
        public bool GetView(string display, View view, Eye eye = Eye.Only) =>
            view.Unpack(Native.camrig_frame_view(Handle, Native.Required(display, nameof(display)), eye, ref view.Raw));

        /// <summary>Null if the frame has none of this name.</summary>
        public Tracked GetTracked(string name) =>
            Native.camrig_frame_tracked(Handle, Native.Required(name, nameof(name)), out Native.Tracked thing) != 0 ? new Tracked(thing) : null;

        public void Ready() => Native.camrig_ready(Handle);

        /// <summary>Waits until the frame is to be shown, or gives false after so many seconds.</summary>
        public bool WaitSwap(double timeout) => Native.camrig_wait_swap(Handle, timeout) != 0;

        internal override void Close() => Native.camrig_leave(Handle);
    }
}
