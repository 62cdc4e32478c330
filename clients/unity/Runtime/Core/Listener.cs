using System;
using System.Runtime.InteropServices;
using System.Threading;

namespace Camrig
{
    /// <summary>
    /// Keeps what libcamrig's callbacks say. They run on its thread, where an engine's objects may not be
    /// touched, so the program reads the results when it likes.
    /// </summary>
    internal sealed unsafe class Listener
    {
        static readonly Native.Callback onUpdate = HearUpdate, onError = HearError;
        public static readonly IntPtr OnUpdate = Marshal.GetFunctionPointerForDelegate(onUpdate);
        public static readonly IntPtr OnError = Marshal.GetFunctionPointerForDelegate(onError);

        public readonly IntPtr Context;
        public volatile string Body;
        readonly string path;
        CamrigException error;

        public Listener(string path)
        {
            this.path = path;
            Context = GCHandle.ToIntPtr(GCHandle.Alloc(this));
        }

        public CamrigException Error
        {
            get => Volatile.Read(ref error);
            private set => Volatile.Write(ref error, value);
        }

        public CamrigException TakeError() => Interlocked.Exchange(ref error, null);

        /// <summary>Only once no callback can come.</summary>
        public void Free() => GCHandle.FromIntPtr(Context).Free();

        [MonoPInvokeCallback(typeof(Native.Callback))]
        static void HearUpdate(IntPtr context, IntPtr body)
        {
            var listener = (Listener)GCHandle.FromIntPtr(context).Target;
            listener.Body = Native.Text((byte*)body);
            listener.Error = body != IntPtr.Zero ? null : new CamrigException(404, "not_found", "", $"There is no {listener.path}");
        }

        [MonoPInvokeCallback(typeof(Native.Callback))]
        static void HearError(IntPtr context, IntPtr error)
        {
            ((Listener)GCHandle.FromIntPtr(context).Target).Error = CamrigException.From(*(Native.Error*)error);
        }
    }
}
