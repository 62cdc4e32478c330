using System;
using System.Runtime.InteropServices;
using System.Text;

namespace Camrig
{
    /// <summary>IL2CPP knows this attribute by its name, so it need not be the engine's.</summary>
    [AttributeUsage(AttributeTargets.Method)]
    internal sealed class MonoPInvokeCallbackAttribute : Attribute
    {
        public MonoPInvokeCallbackAttribute(Type type) { }
    }

    /// <summary>camrig.h. Every type is blittable, so C's bool is a byte and text is UTF-8 bytes.</summary>
    internal static unsafe class Native
    {
        const string Library = "camrig";
        const CallingConvention C = CallingConvention.Cdecl;

        // One fixed buffer to a declaration: Mono's compiler would lay out several in another order.
#pragma warning disable 649 // libcamrig assigns the fields
        public struct Error
        {
            public int Status;
            public fixed byte Code[48];
            public fixed byte Field[160];
            public fixed byte Detail[512];
        }

        public struct Options
        {
            public byte* Token, Name, CaFile;
            public double ConnectTimeout;
            public IntPtr OnState, OnError, Context;
        }

        public struct SubscribeOptions
        {
            public IntPtr OnUpdate, OnError, Context;
            public double Delay;
        }

        public struct View
        {
            public ulong Rev;
            public double Time;
            public byte Cut, RowMajor;
            public double Delay;
            public fixed double Eye[3];
            public fixed double Quaternion[4];
            public double Left, Right, Bottom, Top, Near, Far;
            public byte Orthographic;
            public fixed double Shear[2];
            public double Plane;
            public fixed double ViewMatrix[16];
            public fixed double ProjectionMatrix[16];
            public fixed double ViewProjectionMatrix[16];
            public fixed byte Data[4097];
        }

        public struct Tracked
        {
            public fixed double Position[3];
            public fixed double Quaternion[4];
            public uint Buttons;
            public fixed double Analog[8];
        }

        public struct Event
        {
            public byte Missed;
            public ulong Id;
            public double Time;
            public byte* Name, Path, Data;
        }

        public struct Frame
        {
            public ulong Number;
            public double Moment;
        }
#pragma warning restore 649

        [UnmanagedFunctionPointer(C)]
        public delegate void Callback(IntPtr context, IntPtr subject);

        [DllImport(Library, CallingConvention = C)] public static extern IntPtr camrig_connect(byte[] urls, ref Options options, out Error error);
        [DllImport(Library, CallingConvention = C)] public static extern void camrig_close(IntPtr client);
        [DllImport(Library, CallingConvention = C)] public static extern State camrig_get_state(IntPtr client, out Error why);
        [DllImport(Library, CallingConvention = C)] public static extern double camrig_now(IntPtr client);
        [DllImport(Library, CallingConvention = C)] public static extern byte camrig_call(IntPtr client, byte[] method, byte[] path, byte[] body, out byte* reply, out Error error);
        [DllImport(Library, CallingConvention = C)] public static extern byte camrig_call_if_rev(IntPtr client, ulong rev, byte[] method, byte[] path, byte[] body, out byte* reply, out Error error);
        [DllImport(Library, CallingConvention = C)] public static extern void camrig_free(byte* reply);
        [DllImport(Library, CallingConvention = C)] public static extern byte camrig_send(IntPtr client, byte[] method, byte[] path, byte[] body, out Error error);

        [DllImport(Library, CallingConvention = C)] public static extern IntPtr camrig_subscribe(IntPtr client, byte[] path, ref SubscribeOptions options);
        [DllImport(Library, CallingConvention = C)] public static extern void camrig_unsubscribe(IntPtr subscription);
        [DllImport(Library, CallingConvention = C)] public static extern byte camrig_sample(IntPtr subscription, double time, ref View view);
        [DllImport(Library, CallingConvention = C)] public static extern byte camrig_sample_tracked(IntPtr subscription, double time, byte[] name, out Tracked thing);
        [DllImport(Library, CallingConvention = C)] public static extern double camrig_scene_time(IntPtr subscription, double time);

        [DllImport(Library, CallingConvention = C)] public static extern IntPtr camrig_subscribe_events(IntPtr client, byte[] path, ref SubscribeOptions options);
        [DllImport(Library, CallingConvention = C)] public static extern void camrig_unsubscribe_events(IntPtr events);
        [DllImport(Library, CallingConvention = C)] public static extern Event* camrig_next_event(IntPtr events, double time);

        [DllImport(Library, CallingConvention = C)] public static extern IntPtr camrig_join(IntPtr client, byte[] rig, byte[] displays, byte[] query);
        [DllImport(Library, CallingConvention = C)] public static extern void camrig_leave(IntPtr lockstep);
        [DllImport(Library, CallingConvention = C)] public static extern byte camrig_wait_frame(IntPtr lockstep, double timeout, ref Frame frame);
        [DllImport(Library, CallingConvention = C)] public static extern byte camrig_frame_view(IntPtr lockstep, byte[] display, Eye eye, ref View view);
        [DllImport(Library, CallingConvention = C)] public static extern byte camrig_frame_tracked(IntPtr lockstep, byte[] name, out Tracked thing);
        [DllImport(Library, CallingConvention = C)] public static extern double camrig_frame_scene_time(IntPtr lockstep);
        [DllImport(Library, CallingConvention = C)] public static extern void camrig_ready(IntPtr lockstep);
        [DllImport(Library, CallingConvention = C)] public static extern byte camrig_wait_swap(IntPtr lockstep, double timeout);

        public static byte[] Optional(string text) => text == null ? null : Encoding.UTF8.GetBytes(text + "\0");

        public static byte[] Required(string text, string name) => Optional(text) ?? throw new ArgumentNullException(name);

        public static string Text(byte* bytes)
        {
            if (bytes == null) return null;
            int length = 0;
            while (bytes[length] != 0) length++;
            return Encoding.UTF8.GetString(bytes, length);
        }

        public static void Copy(double* source, double[] target) => Marshal.Copy((IntPtr)source, target, 0, target.Length);
    }
}
