using System;

namespace Camrig
{
    /// <summary>A refusal by the daemon or, with a <see cref="Status"/> of 0, a fault of the link.</summary>
    public sealed class CamrigException : Exception
    {
        public int Status { get; }
        public string Code { get; }

        /// <summary>Such as "projection.near", or empty.</summary>
        public string Field { get; }

        internal CamrigException(int status, string code, string field, string message) : base(message)
        {
            Status = status;
            Code = code;
            Field = field;
        }

        internal static unsafe CamrigException From(Native.Error error) =>
            new CamrigException(error.Status, Native.Text(error.Code), Native.Text(error.Field), Native.Text(error.Detail));

        /// <summary>The same, but a malformed argument is .NET's own kind of exception.</summary>
        internal static Exception ToThrow(Native.Error error)
        {
            CamrigException failure = From(error);
            return failure.Code == "invalid_argument" ? new ArgumentException(failure.Message) : (Exception)failure;
        }
    }
}
