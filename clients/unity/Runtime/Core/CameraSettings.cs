using System;

namespace Camrig
{
    /// <summary>A pose in camrig's default axes, in Unity's: the same but for Z, which points the other way.</summary>
    public struct UnityPose
    {
        public readonly float X, Y, Z;
        public readonly float QX, QY, QZ, QW;

        public UnityPose(double[] position, double[] quaternion)
        {
            X = (float)position[0];
            Y = (float)position[1];
            Z = (float)-position[2];
            QX = (float)-quaternion[0];
            QY = (float)-quaternion[1];
            QZ = (float)quaternion[2];
            QW = (float)quaternion[3];
        }
    }

    /// <summary>What a Unity camera needs of a view that was asked for with no options.</summary>
    public struct CameraSettings
    {
        /// <summary>Unity cannot take an infinite far plane, though the matrix keeps it.</summary>
        const double Farthest = 1e9;

        public readonly UnityPose Pose;

        // A custom matrix leaves these alone, but shadows and effects read them.
        public readonly bool Orthographic;
        public readonly float Near, Far, Aspect, FieldOfView, OrthographicSize;

        public CameraSettings(View view)
        {
            double[] p = view.ProjectionMatrix;
            Pose = new UnityPose(view.Eye, view.Quaternion);
            Orthographic = view.Orthographic;
            Near = (float)view.Near;
            Far = (float)Math.Min(view.Far, Farthest);
            Aspect = (float)Math.Abs(p[5] / p[0]);
            OrthographicSize = (float)Math.Abs(1 / p[5]);
            FieldOfView = (float)(2 * Math.Atan(OrthographicSize) * 180 / Math.PI);
        }
    }
}
