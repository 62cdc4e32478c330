namespace Camrig
{
    /// <summary>A view, in the conventions that its path asked for. Keep one and refill it: that makes no garbage.</summary>
    public sealed unsafe class View
    {
        internal Native.View Raw;

        public double[] Eye { get; } = new double[3];

        /// <summary>x, y, z, w: the rotation of the inverse view.</summary>
        public double[] Quaternion { get; } = new double[4];
        public double[] ViewMatrix { get; } = new double[16];
        public double[] ProjectionMatrix { get; } = new double[16];
        public double[] ViewProjectionMatrix { get; } = new double[16];

        public ulong Rev => Raw.Rev;
        public double Time => Raw.Time;
        public bool Cut => Raw.Cut != 0;
        public bool Orthographic => Raw.Orthographic != 0;
        public double Near => Raw.Near;

        /// <summary>It may be infinite.</summary>
        public double Far => Raw.Far;

        /// <summary>The camera's data as JSON text, or empty.</summary>
        public string Data
        {
            get
            {
                fixed (Native.View* raw = &Raw) return Native.Text(raw->Data);
            }
        }

        internal bool Unpack(byte isFilled)
        {
            if (isFilled == 0) return false;
            fixed (Native.View* raw = &Raw)
            {
                Native.Copy(raw->Eye, Eye);
                Native.Copy(raw->Quaternion, Quaternion);
                Native.Copy(raw->ViewMatrix, ViewMatrix);
                Native.Copy(raw->ProjectionMatrix, ProjectionMatrix);
                Native.Copy(raw->ViewProjectionMatrix, ViewProjectionMatrix);
            }
            return true;
        }
    }

    /// <summary>A wand, or another thing that the rig tracks, in the world.</summary>
    public sealed class Tracked
    {
        public double[] Position { get; } = new double[3];
        public double[] Quaternion { get; } = new double[4];

        /// <summary>A bit for each that is down, the first one lowest.</summary>
        public uint Buttons { get; }
        public double[] Analog { get; } = new double[8];

        internal unsafe Tracked(Native.Tracked raw)
        {
            Native.Copy(raw.Position, Position);
            Native.Copy(raw.Quaternion, Quaternion);
            Native.Copy(raw.Analog, Analog);
            Buttons = raw.Buttons;
        }
    }
}
