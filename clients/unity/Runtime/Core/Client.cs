using System;
using System.Collections.Generic;
using System.Threading;
using System.Threading.Tasks;

namespace Camrig
{
    public enum State { Connecting, Connected, Disconnected }

    /// <summary>
    /// A connection to a daemon, which keeps its clock and reconnects by itself. Bodies are JSON text.
    /// Dispose of it on the thread that uses its subscriptions; calls may still be running on others.
    /// </summary>
    public sealed class Client : IDisposable
    {
        readonly IntPtr handle;
        readonly Listener listener;
        readonly HashSet<Part> parts = new HashSet<Part>();
        int holders = 1;
        bool disposed;

        /// <summary>Returns at once: the daemon need not be running yet.</summary>
        /// <param name="urls">One URL, or a cluster's with commas between them.</param>
        /// <param name="connectTimeout">The seconds that a call waits for a connection.</param>
        /// <exception cref="ArgumentException">A URL or the token is malformed.</exception>
        public unsafe Client(string urls, string token = null, string name = null, string caFile = null, double connectTimeout = 5)
        {
            listener = new Listener(null);
            fixed (byte* tokenBytes = Native.Optional(token), nameBytes = Native.Optional(name), caBytes = Native.Optional(caFile))
            {
                var options = new Native.Options
                {
                    Token = tokenBytes, Name = nameBytes, CaFile = caBytes, ConnectTimeout = connectTimeout,
                    OnError = Listener.OnError, Context = listener.Context,
                };
                handle = Native.camrig_connect(Native.Optional(urls), ref options, out Native.Error error);
                if (handle != IntPtr.Zero) return;
                listener.Free();
                throw CamrigException.ToThrow(error);
            }
        }

        internal IntPtr Handle => disposed ? throw new ObjectDisposedException(nameof(Client)) : handle;

        /// <summary>The daemon's clock, in seconds.</summary>
        public double Now => Native.camrig_now(Handle);

        public State State => Native.camrig_get_state(Handle, out _);

        /// <summary>Why it is disconnected, or else null. A wrong token has the status 401.</summary>
        public CamrigException Error =>
            Native.camrig_get_state(Handle, out Native.Error why) == State.Disconnected ? CamrigException.From(why) : null;

        /// <summary>The newest refusal of a send or a join since the last call of this, or null.</summary>
        public CamrigException TakeRefusal() => listener.TakeError();

        /// <summary>Calls a route, and gives the reply's body or null. It is never repeated.</summary>
        /// <param name="ifRev">Refuse with 412 unless the document still has this revision.</param>
        public Task<string> CallAsync(string method, string path, string body = null, ulong? ifRev = null)
        {
            byte[] methodBytes = Native.Required(method, nameof(method)), pathBytes = Native.Required(path, nameof(path));
            IntPtr client = Handle;
            Interlocked.Increment(ref holders);
            return Task.Run(() =>
            {
                try { return Call(client, methodBytes, pathBytes, Native.Optional(body), ifRev); }
                finally { Release(); }
            });
        }

        static unsafe string Call(IntPtr client, byte[] method, byte[] path, byte[] body, ulong? ifRev)
        {
            byte* reply;
            Native.Error error;
            byte succeeded = ifRev.HasValue
                ? Native.camrig_call_if_rev(client, ifRev.Value, method, path, body, out reply, out error)
                : Native.camrig_call(client, method, path, body, out reply, out error);
            string text = Native.Text(reply);
            Native.camrig_free(reply);
            return succeeded != 0 ? text : throw CamrigException.ToThrow(error);
        }

        /// <summary>A call with no reply, for live input. Without a connection it is dropped, and gives false.</summary>
        public bool Send(string method, string path, string body = null)
        {
            if (Native.camrig_send(Handle, Native.Required(method, nameof(method)), Native.Required(path, nameof(path)),
                Native.Optional(body), out Native.Error error) != 0) return true;
            return CamrigException.ToThrow(error) is ArgumentException malformed ? throw malformed : false;
        }

        /// <summary>Follows anything that can be read. A delay of 0 is the rig's, and a negative one is none.</summary>
        public Subscription Subscribe(string path, double delay = 0) => Keep(new Subscription(this, path, delay));

        /// <summary>Gathers the events of a camera, a rig or a view from now on.</summary>
        public Events SubscribeEvents(string path, double delay = 0) => Keep(new Events(this, path, delay));

        /// <summary>Joins a rig's lockstep, for displays with commas between them, or for all.</summary>
        public Lockstep Join(string rig, string displays = null, string query = null) => Keep(new Lockstep(this, rig, displays, query));

        T Keep<T>(T part) where T : Part
        {
            lock (parts) parts.Add(part);
            return part;
        }

        internal bool Forget(Part part)
        {
            lock (parts) return parts.Remove(part);
        }

        /// <summary>Also disposes of its subscriptions, events and locksteps.</summary>
        public void Dispose()
        {
            lock (parts)
            {
                if (disposed) return;
                foreach (Part part in new List<Part>(parts)) part.Dispose();
                disposed = true;
            }
            Release();
        }

        void Release()
        {
            if (Interlocked.Decrement(ref holders) > 0) return;
            Native.camrig_close(handle);
            listener.Free();
        }
    }

    /// <summary>What a client has made, and disposes of at the latest with itself.</summary>
    public abstract class Part : IDisposable
    {
        readonly Client client;
        IntPtr handle;

        internal Part(Client client) => this.client = client;

        internal IntPtr Handle
        {
            get => handle != IntPtr.Zero ? handle : throw new ObjectDisposedException(GetType().Name);
            set => handle = value;
        }

        internal abstract void Close();

        public void Dispose()
        {
            if (!client.Forget(this)) return;
            Close();
            handle = IntPtr.Zero;
        }
    }
}
